"""The commands that give a case to start from."""

from typing import Annotated

import typer

import minimalwhen as mw
from minimalwhen.cli.output import tell


def init(
    table: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="A CSV or XLSX table of streams.")] = None,
    out: Annotated[
        str | None, typer.Option(metavar="FILE.toml", help="Where to write it. Default: TABLE's name, or case.toml.")
    ] = None,
) -> None:
    """Write a commented case to start from, which reads its streams from TABLE. No file is ever overwritten."""
    from minimalwhen.case.template import start_case
    from minimalwhen.report.text import printable

    path = start_case(table, out)
    print(printable(f'Wrote {path}. Replace the figures marked "example", then run: minimalwhen solve {path}'))
    try:
        mw.load(path)
    except mw.CaseError as error:
        tell("to settle", error.messages)


def cases() -> None:
    """List the bundled cases."""
    from minimalwhen.case.bundled import bundled_cases
    from minimalwhen.report.text import counted, table

    loaded = {name: mw.load(path) for name, path in sorted(bundled_cases().items())}
    print(table("<><", ([name, counted(len(case.streams), "stream"), case.name] for name, case in loaded.items())))
