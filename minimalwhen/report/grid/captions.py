"""What is written in and beside each unit."""

from minimalwhen.case import Case
from minimalwhen.design.network import Exchanger, Machine, Shaft
from minimalwhen.report.grid.lettering import SYMBOL_SIZE, width, wrapped
from minimalwhen.report.tables import exchanger_kind
from minimalwhen.report.text import Display, figure, printable

ROOM_IN_SYMBOL = 17.0
ROOM_IN_UTILITY_SYMBOL = 21.0  # holds HT10 and CL10
DEGREES = {"degC": "°C", "degF": "°F", "degR": "°R"}


def inscription(unit: Exchanger | Machine, case: Case) -> str:
    """The unit's name if its symbol can hold it. If not, the name heads the caption."""
    name = printable(unit.name)
    kind = unit.kind if isinstance(unit, Machine) else exchanger_kind(case, unit)
    room = ROOM_IN_UTILITY_SYMBOL if kind in ("heater", "furnace", "cooler") else ROOM_IN_SYMBOL
    return name if kind != "valve" and width(name, SYMBOL_SIZE) <= room else ""


def exchanger_caption(exchanger: Exchanger, case: Case) -> tuple[str, ...]:
    size = "furnace" if exchanger_kind(case, exchanger) == "furnace" else f"{figure(exchanger.area)} m²"
    lines = [*_heading(exchanger, case), f"{figure(exchanger.duty)} kW", size]
    sides = {
        exchanger.hot: (exchanger.t_hot_in, exchanger.t_hot_out),
        exchanger.cold: (exchanger.t_cold_in, exchanger.t_cold_out),
    }
    for utility in case.utilities:
        if utility.name in sides:
            span = " to ".join(dict.fromkeys(map(Display(case).temperature, sides[utility.name])))
            name = wrapped(utility.name)
            lines += [f"{name[0]} at {span}"] if len(name) == 1 and len(name[0] + span) <= 12 else [*name, span]
    return tuple(lines)


def machine_caption(machine: Machine, case: Case) -> tuple[str, ...]:
    """The pressures are named, since an arrow would point against a cold stream's flow."""
    display = Display(case)
    power = [] if machine.kind == "valve" else [f"{figure(machine.power)} kW"]
    pressures = f"{display.pressure(machine.p_in)} to {display.pressure(machine.p_out)} {display.p_unit}"
    return *_heading(machine, case), *power, pressures


def shaft_caption(shaft: Shaft) -> tuple[str, ...]:
    *lines, last = wrapped(shaft.name) or [""]
    lines.append(f"{last}: {shaft.kind.replace('-', ' ')}")
    helpers = {"motor": shaft.motor, "generator": shaft.generator}
    return *lines, *(f"helper {kind} {figure(power)} kW" for kind, power in helpers.items() if power)


def share(fraction: float) -> str:
    return f"{figure(100 * fraction)}%"


def key(display: Display, has_splits: bool, has_drives: bool) -> list[str]:
    """The sentences under the diagram."""
    sentences = [f"Temperatures in {DEGREES.get(display.t_unit, display.t_unit)}."]
    if has_splits:
        sentences.append("Percentages are shares of a stream's flow.")
    if has_drives:
        sentences.append("M is a motor, and G a generator.")
    return sentences


def _heading(unit: Exchanger | Machine, case: Case) -> list[str]:
    return [] if inscription(unit, case) else wrapped(unit.name)
