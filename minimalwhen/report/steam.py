"""The states of each selected level of a steam cycle, traced with the duties and powers that the design rests on."""

from collections.abc import Iterator
from typing import NamedTuple

from minimalwhen.case import Case
from minimalwhen.case.steam import SteamCycle, SteamLevel
from minimalwhen.design.network import Design
from minimalwhen.fluids.system import System
from minimalwhen.fluids.systems import systems_of
from minimalwhen.report.systems import chosen_flows


class SteamState(NamedTuple):
    """A level's water as it leaves a part of the cycle."""

    level: str
    flow: float  # kg/s
    after: str
    t: float
    p: float
    h: float  # kJ/kg
    vapour: float  # from 0 for water to 1 for dry or superheated steam


def steam_states(case: Case, design: Design) -> Iterator[SteamState]:
    systems = {system.name: system for system in systems_of(case)}
    flows = {(flow.system, flow.name): flow.value for flow in chosen_flows(case, design)}
    for cycle in case.steam_cycles or ():
        from minimalwhen.fluids.water import Water  # here, since it loads CoolProp

        water = Water()
        for level in cycle.descending:
            if flow := flows.get((cycle.name, level.name)):
                for part, p, h in _line(systems[cycle.name], cycle, level):
                    wet, dry = (water.saturated(p, share).h for share in (0.0, 1.0))
                    vapour = min(max(round((h - wet) / (dry - wet), 9), 0.0), 1.0)
                    yield SteamState(level.name, flow, part, water.at_enthalpy(p, h).t, p, h, vapour)


def _line(system: System, cycle: SteamCycle, level: SteamLevel) -> Iterator[tuple[str, float, float]]:
    """Each part in the order of flow, with the pressure and enthalpy after it."""
    from minimalwhen.fluids.water import Water

    water, names = Water(), level.stream_names
    gains = {stream.name: stream.duty.get(level.name, 0.0) for stream in system.streams}
    gains |= {m.name: m.power.get(level.name, 0.0) * (-1 if m.makes else 1) for m in system.machines}
    condensate = water.condensate(cycle.t_condenser)
    h = condensate.h
    for name in level.pump_name, *(name for part, name in names.items() if part != "reheater"):
        h += gains[name]
        yield name, level.pressure, h
    sections = [lower for lower in cycle.descending if lower.pressure <= level.pressure]
    outlets = [*(lower.pressure for lower in sections[1:]), condensate.p]
    p_reheat = level.p_reheat or outlets[0]
    for section, outlet in zip(sections, outlets, strict=True):
        h += gains[section.turbine_name]
        if level.t_reheat and outlet <= p_reheat < section.pressure:
            reheated, duty = water.superheated(p_reheat, level.t_reheat).h, gains[names["reheater"]]
            yield section.turbine_name, p_reheat, reheated - duty
            yield names["reheater"], p_reheat, reheated
            h += duty
            if p_reheat == outlet:
                continue
        yield section.turbine_name, outlet, h
    yield cycle.condenser_name, condensate.p, h - gains[cycle.condenser_name]
