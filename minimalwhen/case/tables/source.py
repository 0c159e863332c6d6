"""The `table` key of a case file: where the table is, and what settles its ambiguities."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictStr

from minimalwhen.case.errors import shorten, suggestion
from minimalwhen.case.quantities import FilmCoefficient
from minimalwhen.case.section import Name, Section
from minimalwhen.case.tables.headings import IGNORE, KEYS


def _sheet_names(value: object) -> object:
    """A sheet may be called 2024, which `--set` reads as a number."""
    return [str(name) if type(name) is int else name for name in (value if isinstance(value, list) else [value])]


def _meaning(key: str) -> str:
    known = [*KEYS, IGNORE]
    if key not in known:
        hint = suggestion(key, known) or f" ({', '.join(known)})"
        raise ValueError(f"{shorten(key)} is not what a column can hold{hint}")
    return key


class TableSource(Section):
    file: Name
    sheet: Annotated[tuple[StrictStr, ...], BeforeValidator(_sheet_names)] = ()
    decimal: Literal[".", ","] | None = None
    encoding: StrictStr | None = None
    h: FilmCoefficient | None = None
    columns: dict[str, Annotated[StrictStr, AfterValidator(_meaning)]] = Field(default_factory=dict)
