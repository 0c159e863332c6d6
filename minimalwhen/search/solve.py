"""`solve`: wires a scope's search to the clock, Ctrl-C and the check."""

from typing import cast, get_args

from minimalwhen.case import Case, CaseError
from minimalwhen.design.result import Result, Scope
from minimalwhen.heat.clock import Clock
from minimalwhen.search.interrupts import stop_on_interrupt
from minimalwhen.search.minimal import search_minimal
from minimalwhen.search.outcome import Outcome, conclude
from minimalwhen.search.pipeline import default_threads
from minimalwhen.search.progress import Listener, Progress
from minimalwhen.search.warmup import needs_compiling, warm_up

DEFAULT_TIME_LIMIT = 600.0  # s
DEFAULT_SOLVER = "scip"


def solve(
    case: Case,
    scope: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    best: int = 1,
    solver: str | None = None,
    threads: int | None = None,
    progress: Listener | None = None,
) -> Result:
    """Find the design of least total annual cost in a scope, and prove as much about it as time allows.

    At the time limit, or on Ctrl-C, the result holds the best design so far with a valid bound. `progress` is called
    a few times a second. In the minimal scope, the number of threads changes only how long the search takes. `solver`
    names the Pyomo solver of the synheat scope, which is SCIP by default. `best` asks the minimal scope to prove so
    many structures, whose designs are then in the result's `ranking`.
    """
    scope = scope or "minimal"
    limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    _refuse_bad_arguments(case, scope, limit, threads, solver, best)
    threads, solver = threads or default_threads(), solver or DEFAULT_SOLVER
    clock = Clock(limit)
    try:
        if scope == "synheat":
            from minimalwhen.search import synheat  # it needs scipy, which is slow to import

            synheat.require_solver(solver)
        if progress and needs_compiling():
            progress(Progress(note="compiling the search; this happens once, and takes under a minute"))
        warm_up()
        clock = Clock(limit)
        with stop_on_interrupt(clock):
            if scope == "synheat":
                case, outcome = synheat.search_synheat(case, clock, seed, threads, progress, solver)
            else:
                outcome = search_minimal(case, clock, seed, threads, progress, best)
    except KeyboardInterrupt:
        clock.stop()
        outcome = Outcome()
    result = conclude(case, cast(Scope, scope), outcome, clock.elapsed)
    if result.status in ("optimal", "infeasible"):
        return result
    return result.model_copy(update=_unfinished(result, clock, limit))


def _refuse_bad_arguments(
    case: Case, scope: str, time_limit: float, threads: int | None, solver: str | None, best: int
) -> None:
    if not isinstance(case, Case):
        raise TypeError(f"solve takes a Case, such as load() returns, not {type(case).__name__}")
    if scope not in get_args(Scope):
        raise CaseError(f"scope: should be one of {', '.join(get_args(Scope))}, not {scope!r}")
    if scope == "general":
        raise CaseError(f"scope: this version searches the minimal and synheat scopes only, not {scope!r}")
    if solver is not None and not (isinstance(solver, str) and solver.strip()):
        raise CaseError(f"solver: should be the name of a Pyomo solver, not {solver!r}")
    if solver is not None and scope == "minimal":
        raise CaseError("solver: the minimal scope has a search of its own; choose the synheat scope to use a solver")
    if not isinstance(best, int) or best < 1:
        raise CaseError(f"best: should be a number of structures, 1 or more, not {best!r}")
    if best > 1 and scope != "minimal":
        raise CaseError("best: only the minimal scope proves several structures")
    if not time_limit >= 0:
        raise CaseError(f"time_limit: should be a number of seconds, 0 or more, not {time_limit!r}")
    if threads is not None and threads < 1:
        raise CaseError(f"threads: should be 1 or more, not {threads!r}")


def _unfinished(result: Result, clock: Clock, limit: float) -> dict[str, tuple[str, ...]]:
    if clock.stopped:
        reason = "The search was interrupted"
    elif clock.remaining <= 0:
        reason = f"The time limit of {limit:g} s was reached"
    else:
        reason = "The search could go no further"
    if result.design is None:
        return {"explanation": (f"{reason} before a design was found.", *result.explanation)}
    return {"warnings": (*result.warnings, f"{reason} before this design was proved to be the cheapest.")}
