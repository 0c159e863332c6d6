"""The command line: arguments in, report out. Each command imports what it needs, so that start-up stays short."""

import io
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import minimalwhen as mw

if TYPE_CHECKING:
    from minimalwhen import Case, Comparison, Result

FAILED = 1  # no design, or the check failed
BAD_INPUT = 2
INTERNAL_FAULT = 3

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, or the name of a bundled case such as lin-4.")
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override one key of the case. May be repeated.")
]
ReportOption = Annotated[
    str | None, typer.Option("--report", metavar="FILE.html", help="Write a page with diagrams and tables.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"minimalwhen {version('minimalwhen')}")
        raise typer.Exit


def _seconds(value: float | None) -> float | None:
    if value is not None and not value > 0:
        raise typer.BadParameter("should be a number of seconds above zero")
    return value


TimeLimitOption = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", callback=_seconds, help="Stop then with the best design. inf means never."),
]


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Design work and heat exchange networks of least total annual cost."""


@app.command()
def solve(
    source: CaseArgument,
    scope: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The family of designs to search: minimal, synheat or general."),
    ] = None,
    time_limit: TimeLimitOption = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the search's random choices.")] = 0,
    best: Annotated[int, typer.Option(metavar="K", min=1, help="Prove the K cheapest structures.")] = 1,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Stop the general scope after N flowsheets, repeatably.")
    ] = None,
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="The Pyomo solver of the synheat scope. Default: scip.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many cores to use. Default: all, up to 4.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the structures over this Dask cluster.")
    ] = None,
    assignments: SetOption = None,
    json: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the result as JSON; - means standard output.")
    ] = None,
    page: ReportOption = None,
    sheets: Annotated[
        str | None, typer.Option("--export", metavar="FILE", help="Write the result's tables as .xlsx or .csv.")
    ] = None,
) -> None:
    """Find the cheapest network for a case, and prove it best. Ctrl-C returns the best design so far."""
    from minimalwhen.report.destination import require_outputs
    from minimalwhen.report.export import require_exportable
    from minimalwhen.report.progress import progress_display

    case = _load(source, assignments)
    require_outputs(_inputs(source, assignments), json, page)
    if sheets is not None:
        require_exportable(sheets, [*_inputs(source, assignments), json, page])
    with _blaming(source), progress_display(sys.stderr) as progress:
        result = mw.solve(
            case,
            scope,
            time_limit,
            seed,
            best=best,
            iterations=iterations,
            solver=solver,
            threads=threads,
            scheduler=scheduler,
            progress=progress,
        )
    with _then_report(result, page):
        try:
            if sheets is not None:
                mw.export(result, sheets)  # first, since a closed pipe ends the program
        finally:
            _deliver(result, json)
    raise typer.Exit(FAILED if result.design is None else 0)


@app.command(short_help="Verify a result against its case.")
def check(
    file: Annotated[str, typer.Argument(metavar="RESULT.json", help="A result, or a case and a design.")],
) -> None:
    """Re-derive every balance, approach, machine state, area and cost of a result from its case."""
    from minimalwhen.report.verdict import verdict_text

    verdict = mw.check(file)
    print(verdict_text(verdict))
    raise typer.Exit(0 if verdict.ok else FAILED)


@app.command(short_help="List each stream's path options.")
def paths(source: CaseArgument, assignments: SetOption = None) -> None:
    """List the ways in which each stream can reach its target, and why any is ruled out."""
    from minimalwhen.report.paths import all_paths_text

    case = _load(source, assignments)
    with _blaming(source):
        text = all_paths_text(case)
    print(text)


@app.command(short_help="Show the pinch targets.")
def targets(source: CaseArgument, time_limit: TimeLimitOption = None, assignments: SetOption = None) -> None:
    """Show the least utilities, the pinch, and unit and area targets, for the paths of the best minimal design."""
    from minimalwhen.report.progress import progress_display
    from minimalwhen.report.targets import studies_text
    from minimalwhen.studies.targets import study_periods

    case = _load(source, assignments)
    with _blaming(source), progress_display(sys.stderr) as progress:
        studies = study_periods(case, time_limit, progress)
    print(studies_text(case, studies))
    raise typer.Exit(0 if all(study.targets for study in studies) else FAILED)


@app.command(short_help="Compare ideal-gas and real-fluid designs.")
def compare(
    source: CaseArgument,
    scope: Annotated[
        str | None, typer.Option(metavar="NAME", help="The family of designs to search, as for solve.")
    ] = None,
    time_limit: TimeLimitOption = None,
    assignments: SetOption = None,
    json: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the comparison as JSON; - means standard output.")
    ] = None,
    page: ReportOption = None,
) -> None:
    """Solve a case under each property model, and show what the ideal-gas design does with the real fluid."""
    from minimalwhen.report.comparison import comparison_text
    from minimalwhen.report.destination import require_outputs
    from minimalwhen.report.progress import progress_display

    case = _load(source, assignments)
    require_outputs(_inputs(source, assignments), json, page)
    with _blaming(source), progress_display(sys.stderr) as progress:
        comparison = mw.compare(case, scope, time_limit, progress=progress)
    with _then_report(comparison, page):
        try:
            if json not in (None, "-"):
                comparison.save(str(json))  # first, since a closed pipe ends the program
        finally:
            _tell("warning", comparison.warnings)
            sys.stdout.write(comparison.to_json() if json == "-" else f"{comparison_text(comparison)}\n")
    raise typer.Exit(0 if any(result.design for result in comparison.results.values()) else FAILED)


@app.command(short_help="Solve a case over a grid of values.")
def sweep(
    source: CaseArgument,
    vary: Annotated[list[str], typer.Option(metavar="KEY=V1,V2,...", help="A key and its values. May be repeated.")],
    out: Annotated[str, typer.Option(metavar="FOLDER", help="Where the results, the table and the plot go.")],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve the points on this Dask cluster.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many local processes. Default: one for each core.")
    ] = None,
    scope: Annotated[
        str | None, typer.Option(metavar="NAME", help="The family of designs to search, as for solve.")
    ] = None,
    time_limit: TimeLimitOption = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the search's random choices.")] = 0,
    assignments: SetOption = None,
) -> None:
    """Solve a case at every combination of the values; the time limit is for each. Run it again to resume."""
    from minimalwhen.report.sweep_text import sweep_progress, sweep_text
    from minimalwhen.studies.sweep.grid import parse_variations

    case, grid = _load(source, assignments), parse_variations(vary)
    with sweep_progress(sys.stderr) as progress:
        study = mw.sweep(
            case,
            grid,
            out,
            scheduler,
            scope=scope,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            progress=progress,
        )
    _tell("warning", study.warnings)
    print(sweep_text(study))
    statuses = {point.status for point in study.points}
    raise typer.Exit(0 if statuses & {"optimal", "feasible"} and "pending" not in statuses else FAILED)


@app.command(short_help="Write the page of a saved result.")
def report(
    file: Annotated[str, typer.Argument(metavar="RESULT.json", help="What solve or compare wrote with --json.")],
    page: Annotated[str, typer.Option("--out", metavar="FILE.html", help="Where to write the page.")],
) -> None:
    """Write a saved result or comparison as one HTML page with diagrams and tables, without solving again."""
    from minimalwhen.design.reader import parse, read_document
    from minimalwhen.report.destination import require_outputs

    require_outputs([file], None, page)
    document = read_document(file)
    subject = parse(mw.Comparison, document, file) if "results" in document else parse(mw.Result, document, file)
    with _blaming(file):
        mw.write_report(subject, page)
        results = subject.results.values() if isinstance(subject, mw.Comparison) else [subject]
        violations = [violation.message for result in results for violation in mw.check(result).violations]
    _tell("violation", violations)
    raise typer.Exit(FAILED if violations else 0)


@app.command(short_help="Write a saved result as .xlsx or .csv.")
def export(
    file: Annotated[str, typer.Argument(metavar="RESULT.json", help="What solve wrote with --json.")],
    sheets: Annotated[str, typer.Option("--out", metavar="FILE", help="Where to write; ends in .xlsx or .csv.")],
) -> None:
    """Write the tables of a saved result for a spreadsheet, without solving again."""
    from minimalwhen.report.export import require_exportable

    require_exportable(sheets, [file])
    result = mw.Result.load(file)
    mw.export(result, sheets)
    with _blaming(file):
        violations = [violation.message for violation in mw.check(result).violations]
    _tell("violation", violations)
    raise typer.Exit(FAILED if violations else 0)


@app.command(short_help="Write a commented case to start from.")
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
        _tell("to settle", error.messages)


@app.command()
def cases() -> None:
    """List the bundled cases."""
    from minimalwhen.case.bundled import bundled_cases
    from minimalwhen.report.text import counted, table

    loaded = {name: mw.load(path) for name, path in bundled_cases().items()}
    print(table("<><", ([name, counted(len(case.streams), "stream"), case.name] for name, case in loaded.items())))


def _load(source: str, assignments: list[str] | None) -> "Case":
    return mw.load(source, _overrides(assignments))


def _inputs(source: str, assignments: list[str] | None) -> list[str]:
    from minimalwhen.case.read import input_files

    return input_files(source, _overrides(assignments))


def _overrides(assignments: list[str] | None) -> dict[str, object]:
    from minimalwhen.case.overrides import parse_assignment

    return dict(parse_assignment(text) for text in assignments or ())


@contextmanager
def _blaming(source: str) -> Iterator[None]:
    """Name the file in faults that show only after it is read, such as an unknown fluid."""
    try:
        yield
    except mw.CaseError as error:
        raise error.within(source) from None


@contextmanager
def _then_report(subject: "Result | Comparison", page: str | None) -> Iterator[None]:
    """Drawing takes seconds, so the page comes last; but it does come, even after a closed pipe."""
    try:
        yield
    finally:
        if page is not None:
            mw.write_report(subject, page)


def _deliver(result: "Result", json: str | None) -> None:
    from minimalwhen.report.summary import conclusion, summary

    try:
        if json not in (None, "-"):
            result.save(str(json))  # first, since a closed pipe ends the program
    finally:
        _tell("warning", result.warnings)
        if json == "-":
            sys.stdout.write(result.to_json())
            print(conclusion(result), file=sys.stderr)
        else:
            print(summary(result))


def _tell(kind: str, messages: Iterable[str]) -> None:
    from minimalwhen.report.text import printable

    for message in messages:
        print(f"{kind}: {printable(message)}", file=sys.stderr)


@contextmanager
def _telling_warnings() -> Iterator[None]:
    """Show each warning about the input once, as a plain sentence, however often the case is read."""
    told: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        from minimalwhen.case.errors import CaseWarning

        if not issubclass(category, CaseWarning):
            usual(message, category, *place, **more)
        elif str(message) not in told:
            told.add(str(message))
            _tell("warning", [str(message)])

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status. No fault ends in a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)  # a name may not fit the code page
    try:
        with _telling_warnings():
            app(arguments, prog_name="minimalwhen")
    except OSError as error:
        _tell("error", [f"{error.filename}: {error.strerror}" if error.filename else str(error)])
        sys.exit(BAD_INPUT)
    except Exception as error:
        if isinstance(error, mw.CaseError):
            _tell("error", error.messages)
            sys.exit(BAD_INPUT)
        frame = traceback.extract_tb(error.__traceback__)[-1]
        _tell("internal error", [f"{type(error).__name__}: {error} ({Path(frame.filename).name}:{frame.lineno})"])
        sys.exit(INTERNAL_FAULT)
