"""Finding the tables of a sheet: each has a header, perhaps rows of symbols and units, and then its data."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from minimalwhen.case.tables.grid import Row, Sheet, plain
from minimalwhen.case.tables.headings import LAW, NAMING, TEXTS, Heading, bracketed_unit, recognise, unbracketed
from minimalwhen.case.tables.numbers import is_blank, is_number

SIZES = "fcp", "duty", "flow"
_REACH = 20  # how many rows above its first number a header is looked for


@dataclass
class Column:
    index: int
    heading: str
    key: str | None
    units: list[str] = field(default_factory=list)  # as typed, in the heading and under it
    group_unit: str | None = None  # in a heading above that spans several columns


@dataclass
class Block:
    sheet: Sheet
    header: Row
    columns: list[Column]
    rows: list[Row] = field(default_factory=list)

    def has(self, *keys: str) -> bool:
        return any(column.key in keys for column in self.columns)

    @property
    def holds(self) -> str:
        """What its rows are, unless a row's type says otherwise."""
        if self.has(*LAW) and not self.has("t_supply"):
            return "costs"
        titled = any(c.key in NAMING and "utilit" in c.heading.casefold() for c in self.columns)
        return "utilities" if (self.has("price") and not self.has(*SIZES)) or titled else "streams"


def find_blocks(sheet: Sheet, meanings: Mapping[str, str]) -> list[Block]:
    blocks: list[Block] = []
    words: list[Row] = []  # the rows since the last one with a number
    for row in [*sheet.rows, None]:
        if row and not any(map(is_number, row.cells.values())):
            words.append(row)
            continue
        scores = [len(words) - i <= _REACH and _score(_columns(words, i, meanings)) for i in range(len(words))]
        start = scores.index(max(scores)) if any(scores) else len(words)
        if blocks:
            blocks[-1].rows += words[:start]
        if start < len(words):
            blocks.append(Block(sheet, words[start], _columns(words, start, meanings)))
            blocks[-1].rows += _take_units(blocks[-1], words[start + 1 :], meanings)
        if blocks and row:
            blocks[-1].rows.append(row)
        words = []
    return blocks


def _score(columns: list[Column]) -> int:
    """How many things a row names, if it can be a header at all."""
    keys = {column.key for column in columns if column.key}
    return len(keys) if len(keys) >= 2 and keys - TEXTS else 0


def _columns(words: list[Row], position: int, meanings: Mapping[str, str]) -> list[Column]:
    row = words[position]
    above = words[position - 1].cells if position and words[position - 1].number == row.number - 1 else {}
    columns, group = [], ""
    for index in sorted({*row.cells, *above}):
        group = str(above.get(index, group))  # a merged cell holds its text in its first column
        own = str(row.cells.get(index, ""))
        heading = recognise(own, meanings) if own else None
        if own and group and not (heading and heading.unit):
            # "In" under "Temperature", or "Temperature" under "Inlet"
            joined = recognise(f"{own} {group}", {})
            if joined and (not heading or joined.key.endswith(("_supply", "_target"))):
                heading = joined
        if not heading and own and group:
            heading = _within_group(own, group)
        if not own and len(above) > 1 and (heading := recognise(group, meanings)):
            own = group
        if own:
            units = [heading.unit] if heading and heading.unit else []
            columns.append(Column(index, own, heading.key if heading else None, units, bracketed_unit(group)))
    return columns


def _within_group(own: str, group: str) -> Heading | None:
    """Such as "In (°C)" under "Temperature". A group's name alone says nothing of a column."""
    joined = recognise(f"{group} {own}", {})
    return joined if joined and joined.key.endswith(("_supply", "_target")) else None


def _take_units(block: Block, rows: list[Row], meanings: Mapping[str, str]) -> Iterator[Row]:
    """Note the units under a header, pass over symbols, and yield the other rows."""
    measured = [column for column in block.columns if column.key and (column.key not in TEXTS or column.key == "fluid")]
    for row in rows:
        cells = [(c, plain(row.cells[c.index])) for c in measured if not is_blank(row.cells.get(c.index))]
        symbols = [(c, found) for c, text in cells if (found := recognise(text, meanings)) and found.key == c.key]
        if not any(column.index in row.cells for column in measured):
            yield row
        elif symbols or any("_" in text for _, text in cells):
            for column, symbol in symbols:
                column.units += [symbol.unit] if symbol.unit else []
        else:
            for column, text in cells:
                column.units.append(unbracketed(text))
