"""What is written in and beside each unit."""

from minimalwhen.case import Case
from minimalwhen.design.network import Exchanger, Machine, Shaft
from minimalwhen.report.grid.lettering import SYMBOL_SIZE, width, wrapped
from minimalwhen.report.tables import exchanger_kind
from minimalwhen.report.text import Display, figure, printable

ROOM_IN_SYMBOL = 17.0
DEGREES = {"degC": "°C", "degF": "°F", "degR": "°R"}


def inscription(unit: Exchanger | Machine) -> str:
    """The unit's name if its symbol can hold it. If not, the name heads the caption."""
    name = printable(unit.name)
    is_valve = isinstance(unit, Machine) and unit.kind == "valve"
    return name if not is_valve and width(name, SYMBOL_SIZE) <= ROOM_IN_SYMBOL else ""


def exchanger_caption(exchanger: Exchanger, case: Case) -> tuple[str, ...]:
    size = "furnace" if exchanger_kind(case, exchanger) == "furnace" else f"{figure(exchanger.area)} m²"
    lines = [*_heading(exchanger), f"{figure(exchanger.duty)} kW", size]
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


def machine_caption(machine: Machine, display: Display) -> tuple[str, ...]:
    """The pressures are named, since an arrow would point against a cold stream's flow."""
    power = [] if machine.kind == "valve" else [f"{figure(machine.power)} kW"]
    pressures = f"{display.pressure(machine.p_in)} to {display.pressure(machine.p_out)} {display.p_unit}"
    return *_heading(machine), *power, pressures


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


def _heading(unit: Exchanger | Machine) -> list[str]:
    return [] if inscription(unit) else wrapped(unit.name)
