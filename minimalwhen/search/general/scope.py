"""The general scope, from a case to the best design found."""

import math

from minimalwhen.case import Case
from minimalwhen.case.periods import period_cases
from minimalwhen.design.network import Design
from minimalwhen.design.result import Baseline
from minimalwhen.fluids import PropertyError
from minimalwhen.heat.clock import Clock
from minimalwhen.heat.problem import HeatProblem
from minimalwhen.heat.transport import transport_floor
from minimalwhen.search.enumeration import Enumeration
from minimalwhen.search.explain import why_infeasible
from minimalwhen.search.general.plant import Plant
from minimalwhen.search.general.population import Population
from minimalwhen.search.general.realise import realise
from minimalwhen.search.general.start import flowsheet_of
from minimalwhen.search.minimal import REPORT_INTERVAL, run_first
from minimalwhen.search.outcome import Found, Outcome, conclude
from minimalwhen.search.progress import Progress
from minimalwhen.search.request import Request
from minimalwhen.search.structures import StructureTree
from minimalwhen.work.paths import path_options

_PATIENCE = 6  # rounds of the minimal scope's local search, where it cannot be proved


def search_general(case: Case, request: Request, clock: Clock) -> Outcome:
    usual = max(period_cases(case), key=lambda period: period.weight).case
    options = path_options(usual)
    minimal = Enumeration(usual, StructureTree(usual, options), seed=request.seed, patience=_PATIENCE)
    baseline: Baseline | None = run_first(minimal, request, clock.share(clock.remaining / 3))
    starts = [minimal.best.design()] if minimal.best else []
    designs = [Found(starts[0], minimal.best.costs)] if minimal.best else []
    bound = -math.inf
    if case.periods:  # the minimal design is only a start
        designs, baseline = [], None
    elif not any(stream.changes_pressure for stream in case.streams):  # the tasks are then fixed
        problem = HeatProblem.of(case, (listed[0].heat for listed in options.values() if listed[0].heat))
        bound = transport_floor(problem, clock.remaining / 10)
        if bound == math.inf:
            return Outcome(bound=bound, explanation=why_infeasible(case, options))
    warnings = []
    try:
        designs += _anneal(case, starts, bound, request, clock)
    except PropertyError as error:
        warnings.append(f"The search beyond the minimal scope could not start, as a fluid's table failed: {error}.")
    designs.sort(key=lambda found: found.costs.total)
    return Outcome(tuple(designs), bound, warnings=tuple(warnings), baseline=baseline)


def _anneal(case: Case, starts: list[Design], bound: float, request: Request, clock: Clock) -> list[Found]:
    """The cheapest design of the search that passes the check, if any does."""
    if clock.remaining <= 0:
        return []
    plant = Plant(case)
    population = Population(plant, [flowsheet_of(plant, start) for start in starts], request.seed)
    reported, listener = -math.inf, request.listener

    def report() -> None:
        nonlocal reported
        if listener and clock.elapsed >= reported + REPORT_INTERVAL:
            reported, cost = clock.elapsed, population.elite[0].score.cost if population.elite else None
            note = f"{population.steps:,} flowsheets tried"
            listener(Progress(cost, bound if math.isfinite(bound) else None, seconds=clock.elapsed, note=note))

    try:  # some time is kept back for the true fluids
        population.run(
            clock.share(clock.remaining * 0.98 - 0.1), request.threads, request.iterations or math.inf, report
        )
    except KeyboardInterrupt:
        clock.stop()
    for sheet in population.elite:
        if (found := realise(plant, sheet)) and conclude(case, "general", Outcome((found,)), 0.0).design:
            return [found]
    return []
