"""A starting network of few matches, for given flows of the utility systems.

From the hot end down, the cold stream that now needs the hottest heat takes the largest match that leaves the
remaining streams' cascade no worse. The network need not be exactly feasible, since the flows can still give way.
"""

import random
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from minimalwhen.heat.exchanger import Floats
from minimalwhen.search.general.flowsheet import Flowsheet
from minimalwhen.search.general.plant import Plant
from minimalwhen.search.general.records import COLD, ENTHALPY, HOT, TEMPERATURE
from minimalwhen.search.general.work_moves import Moves

_SHARES = np.linspace(1, 0, 33)[:-1]  # of the largest duty that a match could have
_LEEWAY = 2e-3  # of all heat: by so much more the cascade may run short, each time that no match is found


@dataclass
class _Side:
    """A stream from its hot end, of which `done` kW are matched."""

    node: int
    duties: Floats
    temperatures: Floats
    above: Floats  # its duty above each level of the cascade
    done: float = 0.0

    @property
    def left(self) -> float:
        return float(self.duties[-1] - self.done)

    def after(self, duty: Floats | float) -> Floats:
        return np.asarray(np.interp(self.done + duty, self.duties, self.temperatures))

    def unmatched_above(self, duty: Floats | float = 0.0) -> Floats:
        return np.asarray(np.maximum(np.add.outer(-self.done - duty, self.above), 0.0))


def matched_flowsheet(plant: Plant, flows: Mapping[str, float], chance: random.Random) -> Flowsheet:
    sheet = Flowsheet([()] * plant.count, changed=set(range(plant.count)))
    sheet.flows = {name: (flow,) * len(plant.periods) for name, flow in flows.items()}
    hots, colds = _sides(plant, flows)
    total = sum(side.left for side in hots)
    allowed = max(0.0, -float(_surplus(hots, colds).min())) + _LEEWAY * total * chance.random()
    for hot in hots:  # those that nothing else could cool go first
        while hot.left > 0 and not _has_way_out(plant, hot.node):
            if not _match_best(plant, sheet, [(hot, cold) for cold in colds], None, chance):
                break
    for _ in range(20):
        while any(
            _match_best(plant, sheet, [(hot, cold) for hot in hots], _surplus(hots, colds) + allowed, chance)
            for cold in sorted(colds, key=lambda side: chance.gauss(0, 5) - float(side.after(0.0)))
        ):
            pass
        allowed += _LEEWAY * total
    moves = Moves(plant, sheet, chance)
    for stream in plant.pressured:
        moves.equip(stream)
    for kind, sides in (HOT, hots), (COLD, colds):
        for side in sides:
            if side.left > 1e-6 * side.duties[-1] and not plant.streams["open"][0, side.node]:
                moves.serve(side.node, kind)
    moves.require()
    return sheet


def _sides(plant: Plant, flows: Mapping[str, float]) -> tuple[list[_Side], list[_Side]]:
    curves, half = {}, plant.problem.least_approach / 2
    for node, record in enumerate(plant.streams[0]):
        load = plant.duty_at(node, flows)
        if node not in plant.pressured and load > 1e-6 * plant.loads[node]:
            h, t = plant.isobars[record["row"], [ENTHALPY, TEMPERATURE], : record["points"]][:, ::-1]
            curves[node] = (h[0] - h) / (h[0] - h[-1]) * load, t, t + (-half if HOT in plant.sides[node] else half)
    corners = np.concatenate([np.zeros(1), *(shifted for _, _, shifted in curves.values())])
    levels = np.unique([corners - 1e-6, corners + 1e-6])
    sides = [_Side(node, q, t, np.interp(-levels, -shifted, q)) for node, (q, t, shifted) in curves.items()]
    return [s for s in sides if HOT in plant.sides[s.node]], [s for s in sides if HOT not in plant.sides[s.node]]


def _surplus(hots: list[_Side], colds: list[_Side]) -> Floats:
    return np.asarray(sum(s.unmatched_above() for s in hots) - sum(s.unmatched_above() for s in colds))


def _has_way_out(plant: Plant, hot: int) -> bool:
    cooled = any((hot, node) in plant.matches for node in range(plant.count, len(plant.names)))
    return cooled or bool(plant.streams["open"][0, hot])


def _match_best(
    plant: Plant, sheet: Flowsheet, pairs: list[tuple[_Side, _Side]], spare: Floats | None, chance: random.Random
) -> bool:
    """Build about the largest match of these pairs, if it is worth a unit."""
    offers = [(_largest_duty(plant, hot, cold, spare), hot, cold) for hot, cold in pairs]
    offers = [(q, hot, cold) for q, hot, cold in offers if q > 0 and q >= min(cold.left, 0.05 * cold.duties[-1])]
    if not offers:
        return False
    duty, hot, cold = max(offers, key=lambda offer: offer[0] * chance.uniform(0.6, 1.0))
    last = sheet.ends(hot.node)[-1:]
    if last and sheet.ends(cold.node)[:1] == [last[0] + 1]:  # it only continues the last match of both
        sheet.duties[last[0] >> 1] = tuple(own + duty for own in sheet.duties[last[0] >> 1])
    else:
        number = sheet.new_number()
        sheet.duties[number] = (duty,) * len(plant.periods)
        sheet.put(2 * number + HOT, hot.node, len(sheet.routes[hot.node]))
        sheet.put(2 * number + COLD, cold.node, 0)
    hot.done, cold.done = hot.done + duty, cold.done + duty
    return True


def _largest_duty(plant: Plant, hot: _Side, cold: _Side, spare: Floats | None) -> float:
    match, most = plant.matches.get((hot.node, cold.node)), min(hot.left, cold.left)
    if match is None or most < 1e-6 * match.scale or hot.after(0.0) - cold.after(0.0) < match.approach:
        return 0.0
    duties = most * _SHARES
    holds = hot.after(duties) - cold.after(duties) >= match.approach
    if spare is not None:
        given, taken = (side.unmatched_above() - side.unmatched_above(duties) for side in (hot, cold))
        holds &= (spare - given + taken).min(axis=1) >= 0
    return float(duties[holds.argmax()]) if holds.any() else 0.0
