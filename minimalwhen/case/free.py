"""What the utility systems and steam cycles of a case bring to it: names, and sides of free size."""

import contextlib
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from minimalwhen.case.errors import CaseError, refuse
from minimalwhen.case.quantities import Units, settle
from minimalwhen.case.steam import SteamCycle
from minimalwhen.case.systems import UtilitySystem

if TYPE_CHECKING:
    from minimalwhen.case.schema import Case

Whole = TypeVar("Whole", UtilitySystem, SteamCycle)


class FreeSide(NamedTuple):
    """A stream of a system or a cycle, as far as it is known without the properties of water."""

    name: str
    kind: str
    t_supply: float | None
    splits: bool | None
    place: str
    max_duty: float = math.inf  # with each of its flows at its limit


def free_sides(systems: Sequence[UtilitySystem] | None, cycles: Sequence[SteamCycle] | None) -> list[FreeSide]:
    sides = []
    for system in systems or ():
        most = {flow.name: flow.max for flow in system.flows}
        for s in system.streams:
            duty = sum(factor * (most.get(name) or math.inf) for name, factor in s.duty)
            sides.append(FreeSide(s.name, s.kind, s.t_supply, s.splits, f"systems.{system.name}.streams", duty))
    for cycle in cycles or ():
        place = f"steam_cycles.{cycle.name}"
        names = [name for level in cycle.levels for name in level.stream_names.values()]
        sides += [FreeSide(name, "cold", None, cycle.splits, place) for name in names]
        sides.append(FreeSide(cycle.condenser_name, "hot", cycle.t_condenser, cycle.splits, place))
    return sides


def typed_free_sides(data: Mapping[str, Any]) -> list[FreeSide] | None:
    """The same for raw case data, or None if a system or a cycle cannot be read."""
    with contextlib.suppress(CaseError, TypeError):
        systems = [UtilitySystem.model_validate(raw) for raw in data.get("systems") or ()]
        return free_sides(systems, [SteamCycle.model_validate(raw) for raw in data.get("steam_cycles") or ()])
    return None


def settle_whole(whole: Whole, bare: Units, hours: float | None) -> Whole:
    """The system or cycle with each of its measures in internal units. Raises `CaseError` for its faults."""
    lists, faults = {}, []
    for key in ("levels",) if isinstance(whole, SteamCycle) else ("flows", "streams"):
        entries = []
        for entry in getattr(whole, key):
            try:
                entries.append(settle(entry, bare, hours))
                refuse(entries[-1].faults())
            except CaseError as error:
                faults += [f"{key}.{entry.name}.{message}" for message in error.messages]
        lists[key] = tuple(entries)
    refuse(faults)
    whole = settle(whole.model_copy(update=lists), bare, hours)
    refuse(whole.faults())
    return whole


def system_faults(case: "Case") -> Iterator[str]:
    """Names that mean two things, and prices that the machines lack."""
    taken = {side.name for side in case.streams} | {side.name for side in case.utilities}
    for place, names in _names(case):
        if clash := next((name for name in names if name in taken), None):
            yield f"{place}.name: {clash!r} is taken; each stream, utility, flow and machine needs its own name"
        taken.update(names)
    wholes = [("utilities", utility.name) for utility in case.utilities if utility.series]
    wholes += [("systems", system.name) for system in case.systems or ()]
    wholes += [("steam_cycles", cycle.name) for cycle in case.steam_cycles or ()]
    counts = Counter(name for _, name in wholes)
    for name, table in {name: table for table, name in wholes if counts[name] > 1 and table != "utilities"}.items():
        yield f"{table}.{name}.name: is used {counts[name]} times; each system, cycle and series utility needs its own"
    machines = [machine for system in case.systems or () for machine in system.machines or ()]
    makers = [machine.name for machine in machines if machine.kind == "turbine"]
    makers += [level.turbine_name for cycle in case.steam_cycles or () for level in cycle.levels]
    if case.electricity.sell is None and makers:
        yield f"electricity.sell: missing, but {makers[0]} makes power"
    elif case.electricity.sell is None and case.electricity.buy is None and machines:
        yield f"electricity.buy: missing, but {machines[0].name} uses power"


def _names(case: "Case") -> Iterator[tuple[str, list[str]]]:
    for system in case.systems or ():
        for key in "flows", "streams", "machines":
            for entry in getattr(system, key) or ():
                yield f"systems.{system.name}.{key}.{entry.name}", [entry.name]
    for cycle in case.steam_cycles or ():
        yield f"steam_cycles.{cycle.name}", [cycle.condenser_name]
        for level in cycle.levels:
            names = [level.name, *level.stream_names.values(), level.turbine_name, level.pump_name]
            yield f"steam_cycles.{cycle.name}.levels.{level.name}", names
