"""The restrictions of a case, resolved for the searches."""

import math
import weakref
from typing import NamedTuple

from minimalwhen.case.costs import CostLaw
from minimalwhen.case.free import FreeSide, free_sides
from minimalwhen.case.matches import Match
from minimalwhen.case.schema import Case
from minimalwhen.case.streams import Stream


class PairRules(NamedTuple):
    """What holds for the exchangers from one hot side to one cold side."""

    forbidden: bool
    min_duty: float
    max_duty: float  # the pair's own; a utility's cap is on the sum over its pairs
    u: float | None  # None leaves it to the film coefficients
    emat: float
    law: CostLaw
    by_duty: bool  # a furnace: the law's size is the duty, and there is no area
    min_area: float


class _Rules(NamedTuple):
    pairs: dict[tuple[str, str], PairRules]
    utilities: dict[str, PairRules]
    series: dict[str, PairRules]  # against a plain utility, these give way as a process stream would
    others: PairRules


_resolved: dict[int, _Rules] = {}  # by identity: hashing a case is slow, and an attribute would follow it into copies


def pair_rules(case: Case, hot: str, cold: str) -> PairRules:
    """The rules for heat from `hot` to `cold`, each the name of a stream, a free stream or a utility."""
    if (rules := _resolved.get(id(case))) is None:
        rules = _resolved[id(case)] = _resolve(case)
        weakref.finalize(case, _resolved.pop, id(case), None)
    return _look_up(rules, hot, cold)


def least_approach(case: Case) -> float:
    """No exchanger of the case may have a smaller approach."""
    return min([case.emat, *(match.emat for match in case.matches or () if match.emat is not None)])


def required_pairs(case: Case) -> list[tuple[str, str]]:
    """The (hot, cold) that have a least duty."""
    return [(match.hot, match.cold) for match in case.matches or () if match.least_duty]


def may_split(case: Case, stream_name: str) -> bool:
    """Whether the stream may have exchangers in parallel. Neither its key nor the model's may forbid it."""
    free = free_sides(case.systems, case.steam_cycles) if case.systems or case.steam_cycles else ()
    streams: tuple[Stream | FreeSide, ...] = (*case.streams, *free)
    return case.model.splits and not any(s.splits is False and s.name == stream_name for s in streams)


def _look_up(rules: _Rules, hot: str, cold: str) -> PairRules:
    own = rules.pairs.get((hot, cold)) or rules.utilities.get(hot) or rules.utilities.get(cold)
    return own or rules.series.get(hot) or rules.series.get(cold) or rules.others


def _resolve(case: Case) -> _Rules:
    costs = case.costs
    others = PairRules(False, 0.0, math.inf, None, case.emat, costs.exchanger, False, case.model.min_area or 0.0)
    rules = _Rules({}, {}, {}, others)
    for utility in case.utilities:
        if utility.furnace:
            rules.utilities[utility.name] = others._replace(law=utility.furnace, by_duty=True, min_area=0.0)
        else:
            law = costs.heater if utility.kind == "hot" else costs.cooler
            table = rules.series if utility.series else rules.utilities
            table[utility.name] = others._replace(law=law or costs.exchanger)
    for match in case.matches or ():
        rules.pairs[match.hot, match.cold] = _with_match(_look_up(rules, match.hot, match.cold), match)
    return rules


def _with_match(usual: PairRules, match: Match) -> PairRules:
    law = match.cost or usual.law
    if factor := match.cost_factor:
        law = law.model_copy(update={key: factor * getattr(law, key) for key in ("fixed", "coefficient", "quadratic")})
    return usual._replace(
        forbidden=match.forbidden,
        min_duty=match.least_duty,
        max_duty=match.max_duty or math.inf,
        u=match.u,
        emat=usual.emat if match.emat is None else match.emat,
        law=law,
        min_area=usual.min_area if match.min_area is None else match.min_area,
    )
