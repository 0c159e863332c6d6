"""A comparison as tables of plain text, which both the terminal and the page show."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from minimalwhen.case import Case
from minimalwhen.design.network import Design, Exchanger, Machine
from minimalwhen.design.result import CostBreakdown, Result
from minimalwhen.report.tables import Table
from minimalwhen.report.text import Display, counted, figure, money, percent, printable
from minimalwhen.studies.comparison import MODEL_NAMES, Comparison, Rerating

Row = tuple[str, ...]
Unit = TypeVar("Unit", Machine, Exchanger)
Measures = Mapping[str, Callable[[Unit], str]]

ABSENT = "-"


def comparison_text(comparison: Comparison) -> str:
    sections = [comparison.case.name]
    for each in [*model_tables(comparison), *rerating_tables(comparison)]:
        sections.append(each.text())
    sections.append("\n".join(map(printable, findings(comparison))))
    return "\n\n".join(filter(None, sections))


def model_tables(comparison: Comparison) -> list[Table]:
    """Machines, paths, network and costs, with a column for each property model. Empty tables are left out."""
    case, results = comparison.case, comparison.results.values()
    models = tuple(MODEL_NAMES[model] for model in comparison.results)
    designs = [result.design or Design() for result in results]
    figures = ">" * len(models)
    machines = _side_by_side([_by_place(d.machines, _task) for d in designs], _machine_measures(case))
    exchangers = _side_by_side([_by_place(d.exchangers, _match) for d in designs], _EXCHANGER_MEASURES)
    tables = [
        Table("Machines", "<<" + figures, [("", "", *models)], machines),
        Table("Paths", "<" * (1 + len(models)), [("", *models)], _paths(case, designs)),
        Table("Network", "<<" + figures, [("hot -> cold", "", *models)], exchangers),
        Table("Cost per year", "<" + figures, [("", *models)], _costs([r.costs for r in results]) + _proofs(results)),
    ]
    return [each for each in tables if each.rows and models]


def rerating_tables(comparison: Comparison) -> list[Table]:
    """The ideal-gas design with the real fluid: its units, violations, changes and true cost."""
    rerating = comparison.rerating
    if rerating is None or rerating.design is None:
        return []
    ideal, real = comparison.results["ideal"], comparison.results[rerating.properties]
    designs = ideal.design or Design(), rerating.design
    machines = [{(f"{m.name} {_task(m)}", 1): m for m in design.machines} for design in designs]
    units = _side_by_side(machines, _machine_measures(comparison.case))
    exchangers = [{(f"{e.name} {_match(e)}", 1): e for e in design.exchangers} for design in designs]
    units += _side_by_side(exchangers, _EXCHANGER_MEASURES)
    violations = tuple(("yes" if v.mended else "no", v.message) for v in rerating.violations)
    changes = tuple((change.unit, change.description, money(change.capital)) for change in rerating.changes)
    costs = _costs([ideal.costs, rerating.costs, real.costs]) if rerating.costs else ()
    title = f"The ideal-gas design, re-rated with {MODEL_NAMES[rerating.properties]} properties"
    tables = [
        Table(title, "<<>>", [("", "", "designed", "re-rated")], units),
        Table("Violations as built", "<<", [("mended", "violation")], violations),
        Table("Changes", "<<>", [("", "change", "capital per year")], changes),
        Table("True cost per year", "<>>>", [("", "designed", "re-rated", "real design")], costs),
    ]
    return [each for each in tables if each.rows]


def findings(comparison: Comparison) -> list[str]:
    """Sentences: why a model has no design, and what comes of building the ideal-gas one."""
    sentences = [
        f"There is no design under the {MODEL_NAMES[model]} model. {' '.join(result.explanation)}".strip()
        for model, result in comparison.results.items()
        if result.design is None
    ]
    if rerating := comparison.rerating:
        sentences += _verdict(rerating, comparison.results["ideal"], comparison.results[rerating.properties])
    return sentences


def _verdict(rerating: Rerating, ideal: Result, real: Result) -> Iterable[str]:
    if rerating.tac is None:
        yield f"The ideal-gas design has no true cost: {rerating.reason}."
        return
    promised = money(ideal.tac or 0.0)
    yield f"The ideal-gas design promises {promised} per year. With the real fluid it costs {money(rerating.tac)}."
    if rerating.loss is not None:
        best = "the real optimum" if real.status == "optimal" else "the best real design found"
        side = "more" if rerating.loss >= 0 else "less"
        yield f"That is {money(abs(rerating.loss))} {side} than {best} in the {real.scope} scope."
    if left := sum(not violation.mended for violation in rerating.violations):
        yield f"That cost leaves {counted(left, 'violation')} unmended, so the design still breaks the case's limits."


def _task(machine: Machine) -> str:
    return f"{machine.stream} {machine.kind}"


def _match(exchanger: Exchanger) -> str:
    return f"{exchanger.hot} -> {exchanger.cold}"


def _by_place(units: Iterable[Unit], label: Callable[[Unit], str]) -> dict[tuple[str, int], Unit]:
    """Names mean nothing across designs, so units are paired by what they do, and repeats by their order."""
    seen: Counter[Hashable] = Counter()
    placed = {}
    for unit in units:
        seen[label(unit)] += 1
        placed[label(unit), seen[label(unit)]] = unit
    return placed


def _machine_measures(case: Case) -> Measures[Machine]:
    show = Display(case)
    return {
        "power, kW": lambda machine: figure(machine.power),
        f"T in, {show.t_unit}": lambda machine: show.temperature(machine.t_in),
        f"T out, {show.t_unit}": lambda machine: show.temperature(machine.t_out),
        "shaft": lambda machine: machine.shaft or ABSENT,
    }


_EXCHANGER_MEASURES: Measures[Exchanger] = {
    "duty, kW": lambda exchanger: figure(exchanger.duty),
    "area, m2": lambda exchanger: figure(exchanger.area),
}


def _side_by_side(columns: Sequence[Mapping[tuple[str, int], Unit]], measures: Measures[Unit]) -> tuple[Row, ...]:
    rows: list[Row] = []
    for key in sorted({key for column in columns for key in column}):
        label = key[0] if key[1] == 1 else f"{key[0]} ({key[1]})"
        for quantity, measure in measures.items():
            cells: list[str] = [measure(column[key]) if key in column else ABSENT for column in columns]
            if set(cells) != {ABSENT}:
                rows.append((label, quantity, *cells))
                label = ""
    return tuple(rows)


def _paths(case: Case, designs: Sequence[Design]) -> tuple[Row, ...]:
    streams = [stream.name for stream in case.streams if stream.changes_pressure]
    return tuple((stream, *(_path(design, stream) for design in designs)) for stream in streams)


def _path(design: Design, stream: str) -> str:
    verbs = {"cooling": "cool", "heating": "heat", "compressor": "compress", "expander": "expand", "valve": "valve"}
    kinds = {machine.name: machine.kind for machine in design.machines}
    words: list[str] = []
    for step in (step for route in design.routes if route.stream == stream for step in route.steps):
        if step.kind == "pressure":
            words.append(" | ".join(dict.fromkeys(verbs[kinds[unit]] for unit in step.units)))
        elif words[-1:] != [verbs[step.kind]]:
            words.append(verbs[step.kind])
    return ", ".join(words) or ABSENT


def _costs(columns: Sequence[CostBreakdown | None]) -> tuple[Row, ...]:
    return tuple(
        (part.replace("_", " "), *(money(getattr(costs, part)) if costs else ABSENT for costs in columns))
        for part in (*CostBreakdown.model_fields, "total")
    )


def _proofs(results: Iterable[Result]) -> tuple[Row, ...]:
    columns = [(r.scope, r.status, ABSENT if r.gap is None else percent(r.gap)) for r in results]
    return tuple(zip(("scope", "status", "gap"), *columns, strict=True))
