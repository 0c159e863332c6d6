"""What the search needs to know of a case, worked out once. Nodes are the streams, then the utilities."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minimalwhen.case import Case, Stream
from minimalwhen.case.periods import period_cases
from minimalwhen.case.restrictions import may_split
from minimalwhen.fluids import HeatCurve, State, mean_heat_capacity, supply_state, target_state
from minimalwhen.heat.exchanger import MEANS
from minimalwhen.heat.problem import HeatProblem
from minimalwhen.heat.task import HeatTask
from minimalwhen.search.general import records
from minimalwhen.search.general.isobars import PRESSURE_MARGIN, Table, tabulate
from minimalwhen.search.general.limits import duty_limits
from minimalwhen.search.general.records import COLD, COMPRESSOR, EXPANDER, HOT, VALVE
from minimalwhen.work.laws import Laws
from minimalwhen.work.machines import efficiency_of, enthalpy_factor
from minimalwhen.work.task import MachineKind

KINDS: dict[int, MachineKind] = {COMPRESSOR: "compressor", EXPANDER: "expander", VALVE: "valve"}


class Match(NamedTuple):
    """What holds for an exchanger between two nodes."""

    scale: float  # a duty that is large for it
    resistances: tuple[float, ...]  # by period
    approach: float
    price: float
    by_duty: bool
    least_size: float
    capital: list[tuple[float, float]]  # (exponent, annual coefficient)


class Plant:
    margin = 1e-5  # K that a curved exchanger keeps in hand for the true fluid

    def __init__(self, case: Case) -> None:
        self.case, self.problem, self.mean = case, HeatProblem.of(case, ()), MEANS[case.model.lmtd]
        self._set_periods()
        self.count = len(case.streams)
        self.names = [stream.name for stream in case.streams] + [utility.name for utility in case.utilities]
        self.pressured = [index for index, stream in enumerate(case.streams) if stream.changes_pressure]
        self._set_streams()
        self._set_machines()
        self._set_matches()
        self.duty_limits = list(
            duty_limits(case, self.names, self.matches, self.loads, self.absences, len(self.periods))
        )
        self.ties = [tuple(self.pressured), *(limit.streams for limit in self.duty_limits)]
        self.sizes_areas = len(self.periods) > 1 or any(match.least_size for match in self.matches.values())
        self.cost_scales = [self._cost_scale(stream) for stream in range(self.count)]

    def _set_periods(self) -> None:
        """Each period's case has every stream, so that their numbers hold. An absent one is as in another period."""
        periods, self.periods = period_cases(self.case), []
        self.period_names, self.weights = [own.name for own in periods], np.array([own.weight for own in periods])
        usual = {stream.name: stream for stream in self.case.streams}
        usual |= {stream.name: stream for period in periods for stream in period.case.streams}
        self.absences: list[tuple[int, int]] = []  # period and stream
        for number, period in enumerate(periods):
            present = {stream.name: stream for stream in period.case.streams}
            self.absences += [(number, index) for index, name in enumerate(usual) if name not in present]
            self.periods.append(period.case.model_copy(update={"streams": tuple((usual | present).values())}))

    def _set_streams(self) -> None:
        cases = [(period, stream) for period in self.periods for stream in period.streams]
        tables = list(itertools.starmap(tabulate, cases))
        starts = np.cumsum([0, *(len(table.isobars) for table in tables)]).tolist()
        self.isobars = np.zeros((starts[-1], 3, max(table.isobars.shape[2] for table in tables)))
        for start, table in zip(starts, tables, strict=False):
            self.isobars[start : start + len(table.isobars), :, : table.isobars.shape[2]] = table.isobars
        self.dryness = np.concatenate([table.dryness for table in tables])
        rows = [_stream_record(*own, table, start) for own, table, start in zip(cases, tables, starts, strict=False)]
        self.streams = np.array(rows, records.STREAM).reshape(len(self.periods), self.count)
        for absence in self.absences:
            self.streams["absent"][absence] = 1
        self.loads: list[float] = self.streams["load"].max(axis=0).tolist()
        self.supplies, self.targets = self._temperatures(supply_state), self._temperatures(target_state)
        self.may_split = [may_split(self.case, stream.name) for stream in self.case.streams]
        # Where a stream ends on a phase boundary, its table says nothing of a branch that goes further.
        self.splits_unevenly = [
            stream.changes_pressure or (stream.t_supply != stream.t_target and stream.vapour_target is None)
            for stream in self.case.streams
        ]

    def _temperatures(self, state: Callable[[Case, Stream], State]) -> list[list[float]]:
        return [[state(period, period.streams[index]).t for period in self.periods] for index in range(self.count)]

    def _set_machines(self) -> None:
        case, unlimited = self.case, (-math.inf, math.inf)
        self.laws = Laws.of(case)
        self.limits = (
            *(case.machines.inlet_temperature or unlimited),
            *(case.machines.outlet_temperature or unlimited),
        )
        self.kinds = [kind for kind in KINDS if _is_available(case, KINDS[kind])]
        self.factors = {kind: enthalpy_factor(KINDS[kind], efficiency_of(case, KINDS[kind])) for kind in self.kinds}
        self.tariffs = {COMPRESSOR: self.laws.motor.price, EXPANDER: self.laws.generator.price, VALVE: 0.0}
        self.machine_laws = {
            (kind, coupled): self.laws.by_size(KINDS[kind], coupled)
            for kind in self.kinds
            for coupled in (False, kind != VALVE)
        }
        logs = np.concatenate([self.streams["log_supply"], self.streams["log_target"]])
        self.pressure_range = [(own.min() - PRESSURE_MARGIN, own.max() + PRESSURE_MARGIN) for own in logs.T]

    def _set_matches(self) -> None:
        self.sides = [self._sides(node) for node in range(len(self.names))]
        hots, colds = ([node for node, sides in enumerate(self.sides) if side in sides] for side in (HOT, COLD))
        self.matches = {pair: match for pair in itertools.product(hots, colds) if (match := self._match(*pair))}
        # A utility's ends never change, and those of a stream are filled in by each evaluation.
        spans = [[0.0, 0.0]] * self.count + [sorted((u.t_supply, u.t_target)) for u in self.case.utilities]
        self.ends = [(-1, 0, 0.0, 0.0, *span) for span in spans]

    def _sides(self, node: int) -> tuple[int, ...]:
        """The sides of an exchanger that a node may take."""
        if node >= self.count:
            return (HOT,) if self.case.utilities[node - self.count].kind == "hot" else (COLD,)
        if node in self.pressured:
            return HOT, COLD
        rises = self.streams["h_target"][:, node] - self.streams["h_supply"][:, node]
        return tuple(side for side, used in ((HOT, rises < 0), (COLD, rises > 0)) if used.any())

    def _match(self, hot: int, cold: int) -> Match | None:
        blank, by_period = HeatCurve((0.0, 1.0), (0.0, 0.0)), []  # the terms do not depend on the curves
        for period in self.periods:
            films = [stream.h for stream in period.streams] + [utility.h for utility in period.utilities]
            sides = (
                HeatTask(self.names[node], side == HOT, blank, films[node]) for side, node in enumerate((hot, cold))
            )
            if (terms := self.problem.terms(*sides)) is None:
                return None
            by_period.append(terms)
        terms, resistances = by_period[0], tuple(own.resistance for own in by_period)
        scale = min(self.loads[node] for node in (hot, cold) if node < self.count)
        price = sum(self.problem.prices.get(self.names[node], 0.0) for node in (hot, cold))
        capital = (0.0, terms.fixed), (terms.exponent, terms.coefficient), (2.0, terms.quadratic)
        return Match(
            scale,
            resistances,
            terms.approach,
            price,
            terms.by_duty,
            terms.least_size,
            [term for term in capital if term[1]],
        )

    def _cost_scale(self, stream: int) -> float:
        """Roughly what serving a stream costs, so that every problem's objective is near 1."""
        load, costs = self.loads[stream], self.case.costs
        area, law = load * 2 / self.case.streams[stream].h / 30, costs.exchanger
        capital = costs.annualization * (law.coefficient * math.pow(area, law.exponent) + law.quadratic * area**2)
        prices = [*self.problem.prices.values(), self.laws.motor.price * (stream in self.pressured)]
        return capital + load * max(prices) or 1.0


def _is_available(case: Case, kind: MachineKind) -> bool:
    """A case need not price a kind of machine that no stream needs. The search then does without it."""
    if kind == "valve":
        return case.machines.valves
    tariff = case.electricity.buy if kind == "compressor" else case.electricity.sell
    return None not in (getattr(case.costs, kind), getattr(case.machines, f"{kind}_efficiency"), tariff)


def _stream_record(case: Case, stream: Stream, table: Table, row: int) -> tuple[float, ...]:
    supply, target, fcp = supply_state(case, stream), target_state(case, stream), mean_heat_capacity(case, stream)
    rows, _, points = table.isobars.shape
    curved = case.model.heat_curves == "real" and points > 2
    load = abs(target.h - supply.h) + 0.3 * fcp * supply.t * abs(math.log(target.p / supply.p))
    throttling = stream.joule_thomson * fcp if rows == 2 else 0.0  # a real fluid's table has more, and needs none
    logs = math.log(supply.p), math.log(target.p), table.log_first, table.log_step
    return row, rows, points, curved, False, supply.h, target.h, *logs, fcp, throttling, load
