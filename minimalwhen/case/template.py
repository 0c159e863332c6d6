"""A commented case to start from, around a table or with streams of its own."""

import json
import math
import os
import re
import warnings
from pathlib import Path
from typing import Any

from minimalwhen.case.errors import CaseError
from minimalwhen.case.tables.findings import Findings
from minimalwhen.case.tables.measures import measure_of
from minimalwhen.case.tables.reader import find_tables, read_entries, read_sheets, stream_sheets
from minimalwhen.case.tables.source import TableSource
from minimalwhen.case.units import TEMPERATURE

_HEAD = """\
# A case for minimalwhen. Lines marked "example" hold figures that are not yours yet: replace them.
# A quantity is a bare number, or text with its unit such as "3 barg". Money is in any one currency.
name = {name}
emat = 10  # example: the least temperature approach in an exchanger, in K
"""
_STREAMS = """
# fcp is the heat capacity flow in kW/K, and h the film coefficient in kW/(m² K).
streams = [
  { name = "H1", t_supply = 170, t_target = 60, fcp = 30, h = 0.8 },  # example
  { name = "C1", t_supply = 20, t_target = 135, duty = "2.3 MW", h = 0.8 },  # example
  # A real fluid may change its pressure too. It then needs the tables for machines below.
  # { name = "Air", fluid = "air", flow = "2 kg/s", t_supply = 25, t_target = 40, p_supply = "1 bar", p_target = "4 bar", h = 0.1 },
]
"""  # noqa: E501 (TOML keeps an inline table on one line)
_UTILITY = '  {{ name = "{}", kind = "{}", t_supply = {}, t_target = {}, h = 1, price = {} }},  # example\n'
_COSTS = """
# A unit's capital is fixed + coefficient·size^exponent, with its area in m² or its power in kW.
[costs]
"""
_OWN_LAW = """\
annualization = 0.2  # example: the share of capital that is charged each year
exchanger = { fixed = 10000, coefficient = 800, exponent = 0.8 }  # example
"""
_MACHINES = """\
compressor = { coefficient = 20000, exponent = 0.62 }  # example: with its motor
expander = { coefficient = 5000, exponent = 0.62 }  # example: with its generator
motor = { coefficient = 1000, exponent = 0.62 }  # example

[electricity]
buy = 800  # example: per kW and year
sell = 600  # example

[machines]
compressor_efficiency = 0.8  # example: isentropic
expander_efficiency = 0.8  # example
"""
_PLANT = """
# A pair may be forbidden or compulsory, or have its own duty limits, u, emat and cost.
# [[matches]]
# hot = "H1"
# cold = "C1"
# max_duty = 1500

# One network may serve several periods. Each lists what differs in it, and durations are relative.
# [[periods]]
# name = "summer"
# duration = 5
# [[periods]]
# name = "winter"
# duration = 7
# streams = [{ name = "H1", fcp = 24 }]
"""
_EXAMPLE_UNITS = {"temperature": "degC", "pressure": "bar", "flow": "kg/s"}


def start_case(table: str | None, destination: str | None) -> Path:
    """Write a new case file, never over another, and return its path."""
    path = Path(destination or f"{Path(table).stem if table else 'case'}.toml")
    text = _around(table, path.parent) if table else _standalone(path.stem)
    content = text.encode(errors="replace")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise CaseError(f"{path}: exists already, and is left as it is; name another file with --out") from None
    return path


def _standalone(name: str) -> str:
    head = _HEAD.format(name=_quoted(name)) + _STREAMS + _utilities([35, 170], "{}")
    return head + _units({"temperature": "degC"}) + _COSTS + _OWN_LAW + _machines(needed=False) + _PLANT


def _around(table: str, folder: Path) -> str:
    source = TableSource.model_validate({"file": table})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # loading the new case tells them
        tables = find_tables(read_sheets(source, Path()), source)
    sheets = stream_sheets(tables)
    # Only the kinds and the range of the rows matter here, so any units will do for those that the table leaves open.
    first = {name: blocks for name, blocks in tables.items() if name not in sheets[1:]}
    found = read_entries(first, source, {"temperature": "K", "pressure": "bar", "flow": "kg/s"})
    rows = [entry.values for entry in found.entries if entry.section != "costs"]
    text = _HEAD.format(name=_quoted(Path(table).stem))
    if not found.of("utilities"):
        text += _missing_utilities(rows)
    text += f"\n[table]\nfile = {_quoted(_relative(table, folder))}  # from this file's folder\n"
    if len(sheets) > 1:
        durations = ", ".join(f"{_quoted(name)} = 1" for name in sheets)
        text += (
            f"durations = {{ {durations} }}  # example: each sheet is a period, and lasts this long beside the others\n"
        )
        text += "# To design for one sheet alone, choose it:\n"
        others = [name for name in tables if name not in sheets]
        text += "".join(f"# sheet = {_quoted([name, *others] if others else name)}\n" for name in sheets)
    if any("h" not in entry.columns for entry in found.entries if entry.section != "costs"):
        text += "h = 0.5  # example: the film coefficient of rows that give none, in kW/(m² K)\n"
    text += '# decimal = ","  # the decimal mark, where 1,250 or 1.250 can be read in two ways\n'
    text += '# columns = { "My heading" = "t_supply", "Remarks" = "ignore" }  # headings that are not recognised\n'
    machines = any(row.get("p_supply") != row.get("p_target") for row in rows)
    return text + _units(_stated_units(read_entries(first, source, {}))) + _COSTS + _laws(found) + _machines(machines)


def _missing_utilities(rows: list[dict[str, Any]]) -> str:
    typed = [row[key] for row in rows for key in ("t_supply", "t_target") if key in row]
    bare = [value for value in typed if isinstance(value, float)]
    if bare or not typed:
        return _utilities(bare or [50, 170], "{}")
    pairs = (text.split(" ", 1) for text in typed)
    return _utilities([TEMPERATURE.to_internal(float(v), unit) - 273.15 for v, unit in pairs], '"{} degC"')


def _utilities(temperatures: list[float], form: str) -> str:
    """One above and one below all the streams, so that a network exists."""
    finite = [t for t in temperatures if math.isfinite(t)] or [50]
    high, low = math.ceil(max(finite)) + 30, math.floor(min(finite)) - 20
    lines = _UTILITY.format("Heating", "hot", form.format(high), form.format(high), 150)
    lines += _UTILITY.format("Cooling", "cold", form.format(low), form.format(low + 10), 20)
    return f"\n# A price is per kW and year.\nutilities = [\n{lines}]\n"


def _stated_units(found: Findings) -> dict[str, str]:
    """The unit of each measure that the table states throughout. The others are for the user to settle."""
    stated = {}
    for measure in _EXAMPLE_UNITS:
        values = (value for entry in found.entries for key, value in entry.values.items() if measure_of(key) == measure)
        typed = {str(value).partition(" ")[2] for value in values}
        doubtful = any(measure_of(key) == measure for entry in found.entries for key in entry.refused)
        if len(typed) == 1 and not doubtful:
            stated[measure] = typed.pop()
    return stated


def _units(stated: dict[str, str]) -> str:
    lines = (
        f"{'' if key in stated else '# '}{key} = {_quoted(unit)}\n" for key, unit in (_EXAMPLE_UNITS | stated).items()
    )
    return "\n# The units of numbers that are given without one.\n[units]\n" + "".join(lines)


def _laws(found: Findings) -> str:
    if not any(entry.name == "exchanger" for entry in found.of("costs")):
        return _OWN_LAW
    if found.yearly_costs:
        return "annualization = 1  # the table gives the costs of exchangers, per year\n"
    return "annualization = 1  # example: the share of the table's costs of exchangers that is charged each year\n"


def _machines(needed: bool) -> str:
    return _MACHINES if needed else "# For streams that change pressure:\n" + re.sub(r"(?m)^(?=.)", "# ", _MACHINES)


def _relative(table: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(Path(table).parent.resolve() / Path(table).name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return Path(table).resolve().as_posix()


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)  # JSON's strings and lists are TOML's too
