"""The minimal scope, from a case to what is proved about it."""

import math

from minimalwhen.case import Case
from minimalwhen.design.result import relative_gap
from minimalwhen.heat.clock import Clock
from minimalwhen.search.enumeration import Enumeration
from minimalwhen.search.explain import why_infeasible
from minimalwhen.search.outcome import Found, Outcome, conclude
from minimalwhen.search.progress import Listener, Progress
from minimalwhen.search.ranking import count_structures, rank
from minimalwhen.search.request import Request
from minimalwhen.search.structures import StructureTree
from minimalwhen.work.paths import path_options

REPORT_INTERVAL = 0.25  # s


def search_minimal(case: Case, request: Request, clock: Clock) -> Outcome:
    options, best = path_options(case), request.best
    tree = StructureTree(case, options)
    enumeration = Enumeration(case, tree, best, request.seed)
    bound = run_enumeration(enumeration, clock, request.threads, request.listener)
    standings = list(enumeration.standings()) if bound > -math.inf else []
    found = [Found(structure.design(), structure.costs) for structure in enumeration.ranked[: max(best, 3)]]
    ranking = list(rank(tree, standings, best))
    warnings = list(enumeration.best.work.warnings if enumeration.best else ())
    for place in range(1, min(best, len(found), len(ranking))):
        checked = conclude(case, "minimal", Outcome((found[place],)), 0.0)
        ranking[place] = ranking[place].model_copy(update={"design": checked.design})
        warnings += [] if checked.design else checked.warnings
    if best > 1 and any(standing.fate == "open" for standing in standings):
        warnings.append(f"The {best} best structures are not all proved: some in the ranking are open.")
    explanation = why_infeasible(case, options) if bound == math.inf else ()
    return Outcome(tuple(found), bound, count_structures(tree, standings), tuple(warnings), explanation, tuple(ranking))


def run_enumeration(enumeration: Enumeration, clock: Clock, threads: int, listener: Listener | None) -> float:
    """Run it, telling the listener how it goes. Returns its bound."""
    reported, reported_best = -math.inf, None

    def report() -> None:
        nonlocal reported, reported_best
        if listener and (clock.elapsed >= reported + REPORT_INTERVAL or enumeration.best is not reported_best):
            reported, reported_best = clock.elapsed, enumeration.best
            listener(_progress(enumeration, clock))

    try:
        enumeration.run(clock, threads, report)
    except KeyboardInterrupt:  # it may have struck between taking a job off the queue and noting its bound
        return -math.inf
    if listener:
        listener(_progress(enumeration, clock))
    return enumeration.bound


def _progress(enumeration: Enumeration, clock: Clock) -> Progress:
    best, standings = enumeration.best, list(enumeration.standings())
    bound = min((standing.bound for standing in standings), default=math.inf)
    counts = count_structures(enumeration.tree, standings)
    known = math.isfinite(bound)
    return Progress(
        best.cost if best else None,
        bound if known else None,
        relative_gap(best.cost, bound, best.costs.capital) if best and known else None,
        counts.infeasible + counts.bounded + counts.solved,
        counts.total,
        clock.elapsed,
    )
