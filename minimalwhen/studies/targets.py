"""The pinch targets of a case, for the paths of its best minimal design."""

from dataclasses import dataclass

from minimalwhen.case import Case
from minimalwhen.heat.pinch import Targets, pinch_targets
from minimalwhen.heat.problem import HeatProblem
from minimalwhen.search.chosen import options_of
from minimalwhen.search.progress import Listener
from minimalwhen.search.solve import solve
from minimalwhen.work.option import PathOption
from minimalwhen.work.paths import path_options


@dataclass(frozen=True)
class TargetStudy:
    case: Case
    options: tuple[PathOption, ...]
    targets: Targets | None  # None if no structure could be chosen
    notes: tuple[str, ...] = ()


def study_targets(case: Case, time_limit: float | None = None, progress: Listener | None = None) -> TargetStudy:
    options = list(path_options(case, prune=False).values())
    notes: tuple[str, ...] = ()
    if all(len(listed) == 1 and not listed[0].ruled_out for listed in options):
        chosen = tuple(listed[0] for listed in options)
    else:
        result = solve(case, "minimal", time_limit, progress=progress)
        if result.design is None:
            return TargetStudy(case, (), None, result.explanation)
        chosen, notes = options_of(case, result.design), result.warnings
    problem = HeatProblem.of(case, (option.heat for option in chosen if option.heat))
    return TargetStudy(case, chosen, pinch_targets(problem), notes)
