"""Which columns of a table are read, and in which units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from minimalwhen.case.errors import shorten, suggestion
from minimalwhen.case.tables.findings import Findings
from minimalwhen.case.tables.grid import letters
from minimalwhen.case.tables.headings import IGNORE, KEYS, NAMING, TEXTS, squashed, usual_names
from minimalwhen.case.tables.layout import SIZES, Block, Column
from minimalwhen.case.tables.measures import column_unit, fits, measure_of
from minimalwhen.case.tables.numbers import is_blank


@dataclass
class Columns:
    by_key: dict[str, Column] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)  # keys whose fault is told once, and not for each row
    naming: str | None = None


def choose_columns(block: Block, bare: Mapping[str, str], has_default_h: bool, found: Findings) -> Columns:
    chosen = Columns()
    for column in block.columns:
        if column.key and column.key != IGNORE:
            try:
                _take(block, column, chosen, bare)
            except ValueError as error:
                found.faults.append(f"{heading_place(block, column)}: {error}")
                chosen.refused.add(column.key)
    chosen.naming = next((key for key in NAMING if key in chosen.by_key), None)
    if block.holds != "costs":
        for key in NAMING:
            if key != chosen.naming:
                chosen.by_key.pop(key, None)
        _require(block, chosen, has_default_h, found)
    _name_unused(block, chosen, found)
    return chosen


def heading_place(block: Block, column: Column) -> str:
    return f"{block.sheet.place(block.header.number, column.index)} ({shorten(column.heading)})"


def _take(block: Block, column: Column, chosen: Columns, bare: Mapping[str, str]) -> None:
    if column.key == "fcp" and squashed(column.heading).startswith(("cp", "heatcapacity")):
        # Pinch analysis writes CP for the heat capacity flow, and thermodynamics for the specific heat.
        if column.units and fits("specific_heat", column.units[0]):
            column.key = "specific_heat"
        elif squashed(column.heading) == "cp" and not column.units and block.has("flow"):
            raise ValueError("is ambiguous beside a flow; give its unit, such as kW/K or kJ/(kg K)")
    key = str(column.key)
    if first := chosen.by_key.get(key):
        if key in NAMING:
            return
        other = f"column {letters(first.index)} ({shorten(first.heading)})"
        raise ValueError(f'gives {key}, and so does {other}; remove one, or set it to "ignore" in table.columns')
    chosen.by_key[key] = column
    if key not in TEXTS:
        chosen.units[key] = column_unit(column, bare.get(measure_of(key) or ""))


def _require(block: Block, chosen: Columns, has_default_h: bool, found: Findings) -> None:
    needs: list[tuple[str, ...]] = [("t_supply", "vapour_supply"), ("t_target", "vapour_target")]
    needs += [SIZES] if block.holds == "streams" else [("price",)]
    needs += [] if has_default_h else [("h",)]
    unknown = [column.heading for column in block.columns if not column.key]
    for keys in needs:
        if block.has(*keys):
            continue
        key = keys[0]
        near = (heading for heading in unknown if suggestion(heading, usual_names(key)))
        remedy = f"head one {usual_names(key)[0]!r}, or name yours in table.columns"
        if heading := next(near, None):
            remedy = f'did you mean {heading!r}? Then set table.columns = {{ "{heading}" = "{key}" }}'
        elif key == "h":
            remedy = "add one, or set table.h to one film coefficient for all rows"
        wanted = "fcp, duty or flow" if keys is SIZES else key
        found.faults.append(f"{block.sheet.place(block.header.number)}: no column gives {wanted}; {remedy}")
        chosen.refused.add(key)


def _name_unused(block: Block, chosen: Columns, found: Findings) -> None:
    used = {column.index for column in chosen.by_key.values()}
    used |= {column.index for column in block.columns if column.key == IGNORE or column.key in chosen.refused}
    headed = {column.index: column for column in block.columns}
    filled = {index for row in block.rows for index, cell in row.cells.items() if not is_blank(cell)}
    absent = [name for key in KEYS if not block.has(key) for name in usual_names(key) if len(name) > 3]
    for index in sorted((filled | set(headed)) - used):
        if column := headed.get(index):
            hint = "" if column.key else suggestion(column.heading, get_close_matches(column.heading, absent, 1, 0.8))
            found.warn(f"{block.sheet.place()}: column {shorten(column.heading)} is not used{hint}")
        else:
            found.warn(f"{block.sheet.place()}: column {letters(index)} has no heading, and is not used")
