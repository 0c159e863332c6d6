"""The minimal scope, from a case to what is proved about it."""

import math

from minimalwhen.case import Case
from minimalwhen.design.result import relative_gap
from minimalwhen.heat.clock import Clock
from minimalwhen.search.enumeration import Enumeration
from minimalwhen.search.explain import why_infeasible
from minimalwhen.search.outcome import Found, Outcome
from minimalwhen.search.progress import Listener, Progress
from minimalwhen.search.structures import StructureTree
from minimalwhen.work.paths import path_options

REPORT_INTERVAL = 0.25  # s


def search_minimal(case: Case, clock: Clock, seed: int, threads: int, listener: Listener | None) -> Outcome:
    options = path_options(case)
    enumeration = Enumeration(case, StructureTree(case, options), seed=seed)
    bound = run_enumeration(enumeration, clock, threads, listener)
    best = enumeration.best
    return Outcome(
        tuple(Found(structure.design(), structure.costs) for structure in enumeration.ranked[:3]),
        bound,
        enumeration.counts,
        best.work.warnings if best else (),
        why_infeasible(case, options) if bound == math.inf else (),
    )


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
    best, bound, counts = enumeration.best, enumeration.bound, enumeration.counts
    known = math.isfinite(bound)
    return Progress(
        best.cost if best else None,
        bound if known else None,
        relative_gap(best.cost, bound, best.costs.capital) if best and known else None,
        counts.infeasible + counts.bounded + counts.solved,
        counts.total,
        clock.elapsed,
    )
