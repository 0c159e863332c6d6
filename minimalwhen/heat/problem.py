"""A heat network problem: thermal tasks, utilities, and the terms on which any two of them may be matched."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from minimalwhen.case import Case, Utility
from minimalwhen.fluids.curve import HeatCurve
from minimalwhen.heat.task import HeatTask


class Terms(NamedTuple):
    """What holds for an exchanger between two given sides. The cost law is annualized."""

    resistance: float  # 1/U
    approach: float
    fixed: float
    coefficient: float
    exponent: float
    quadratic: float


def utility_side(utility: Utility) -> HeatTask:
    """A utility as each of its exchangers sees it: from supply to target as its position goes from 0 to 1."""
    curve = HeatCurve((0.0, 1.0), (utility.t_supply, utility.t_target))
    return HeatTask(utility.name, utility.kind == "hot", curve, utility.h)


@dataclass(frozen=True)
class HeatProblem:
    """The thermal tasks of one structure, with the case that prices them."""

    case: Case
    tasks: tuple[HeatTask, ...]
    utilities: tuple[HeatTask, ...]
    series_only: bool = False

    @classmethod
    def of(cls, case: Case, tasks: Iterable[HeatTask]) -> "HeatProblem":
        return cls(case, tuple(tasks), tuple(map(utility_side, case.utilities)))

    @cached_property
    def prices(self) -> dict[str, float]:
        return {utility.name: utility.price for utility in self.case.utilities}

    @cached_property
    def sides(self) -> dict[str, HeatTask]:
        """Tasks and utilities by name."""
        return {side.stream: side for side in (*self.tasks, *self.utilities)}

    def terms(self, one: HeatTask, other: HeatTask) -> Terms | None:
        """None where the two cannot meet."""
        utilities = [side for side in (one, other) if side.stream in self.prices]
        if one.hot == other.hot or len(utilities) == 2:
            return None
        costs = self.case.costs
        law = costs.exchanger
        if utilities:
            law = (costs.heater if utilities[0].hot else costs.cooler) or law
        annual = costs.annualization
        return Terms(
            1 / one.h + 1 / other.h,
            self.least_approach,
            annual * law.fixed,
            annual * law.coefficient,
            law.exponent,
            annual * law.quadratic,
        )

    @property
    def least_approach(self) -> float:
        return max(self.case.emat, 1e-6)  # heat does not flow without a difference, whatever the mean says

    @cached_property
    def least_fixed(self) -> float:
        """The least annual charge for an exchanger of any size."""
        costs = self.case.costs
        return costs.annualization * min(law.fixed for law in (costs.exchanger, costs.heater, costs.cooler) if law)

    @cached_property
    def tiny_duty(self) -> float:
        """No exchanger is smaller, and streams that balance to within it need no utility. Every task is far larger."""
        return min([self.rounding, *(1e-3 * task.curve.duty for task in self.tasks)])

    @cached_property
    def rounding(self) -> float:
        """What a sum of loads may be off by."""
        return 1e-10 * sum(task.curve.duty for task in self.tasks)

    @cached_property
    def least_units(self) -> int:
        """Each stream needs an exchanger of its own, less one for each group of streams that balances by itself."""
        loads = np.array([task.curve.duty if task.hot else -task.curve.duty for task in self.tasks])
        hot = int((loads > 0).sum())
        groups = min(hot, len(loads) - hot)
        if len(loads) <= 16:
            sums, sizes = np.zeros(1), np.zeros(1, dtype=int)
            for load in loads:
                sums, sizes = np.append(sums, sums + load), np.append(sizes, sizes + 1)
            balanced = np.sort(sizes[1:][np.abs(sums[1:]) <= 2 * self.tiny_duty])
            groups = min(groups, int((np.cumsum(balanced) <= len(loads)).sum()))
        return len(loads) - groups

    @property
    def least_capital(self) -> float:
        return self.least_units * self.least_fixed

    def greatest_duty(self, utility: HeatTask) -> float:
        """The sum of the loads whose target the utility can reach, since heaters and coolers sit at that end."""
        sign, reach = 1 if utility.hot else -1, self.least_approach - 1e-6
        inlet = utility.curve.temperatures[0]
        return sum(
            task.curve.duty
            for task in self.tasks
            if task.hot != utility.hot and sign * (inlet - task.curve.temperatures[-1]) >= reach
        )

    def may_split(self, task: HeatTask) -> bool:
        return self.case.model.splits and not self.series_only

    def part(self, names: Collection[str]) -> "HeatProblem":
        """The same problem for some of its streams and utilities."""
        tasks, utilities = ([side for side in sides if side.stream in names] for sides in (self.tasks, self.utilities))
        return HeatProblem(self.case, tuple(tasks), tuple(utilities))
