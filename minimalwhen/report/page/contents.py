"""What each template is given: tables of text, and figures as SVG."""

from typing import Any

from minimalwhen.case import Case, CaseError
from minimalwhen.design.check import check
from minimalwhen.design.network import Design
from minimalwhen.design.result import Result
from minimalwhen.report.comparison import findings, model_tables, rerating_tables
from minimalwhen.report.grid import grid_figure
from minimalwhen.report.page.basis import assumptions, case_tables
from minimalwhen.report.page.ranking import ranking_table
from minimalwhen.report.page.states import states_table
from minimalwhen.report.page.svg import Inliner
from minimalwhen.report.plots.costs import costs_figure
from minimalwhen.report.plots.heat import composite_figure, exchanger_figure, grand_composite_figure
from minimalwhen.report.plots.sides import sides_of
from minimalwhen.report.summary import claim, effort, saving
from minimalwhen.report.tables import costs_table, exchanger_kind, unit_tables
from minimalwhen.report.text import figure, money
from minimalwhen.studies.comparison import MODEL_NAMES, Comparison

MOST_RUNNERS_UP = 4  # that get a grid diagram; the ranking lists them all

Contents = dict[str, Any]


def result_contents(result: Result) -> Contents:
    """The result is checked again, since its file may have been edited. One that fails is not drawn."""
    case, design = result.case, result.design
    violations = [violation.message for violation in check(result).violations]
    contents: Contents = {
        "status": "failed" if violations else result.status,
        "claim": f"{claim(result)} {saving(result)}".strip(),
        "effort": effort(result),
        "has_structures": result.structures.total > 0,
        "violations": violations,
        "explanation": result.explanation,
        "warnings": result.warnings,
        "units": unit_tables(case, design) if design else [],
        "ranking": ranking_table(result),
        "unlisted": _unlisted(result),
        "assumptions": assumptions(case),
        "case_tables": case_tables(case),
        "drawn": False,
    }
    if design is None or result.costs is None or violations:
        return contents
    inline = Inliner()
    runners_up = [(place, entry) for place, entry in enumerate(result.ranking, 1) if place > 1 and entry.design]
    contents |= {
        "drawn": True,
        "headlines": [("annual cost", money(result.costs.total), ""), *_headlines(case, design)],
        "grid": inline(grid_figure(case, design), "Grid diagram"),
        "states": states_table(case, design),
        "costs": costs_table(result.costs),
        "cost_plot": inline(costs_figure({"": result.costs}), "Annual costs"),
        "runners_up": [
            (place, money(entry.tac or 0.0), inline(grid_figure(case, entry.design), f"Structure {place}"))
            for place, entry in runners_up[:MOST_RUNNERS_UP]
            if entry.design
        ],
    }
    return contents | _heat_plots(case, design, inline)


def comparison_contents(comparison: Comparison) -> Contents:
    inline = Inliner()
    results = {MODEL_NAMES[model]: result for model, result in comparison.results.items()}
    violations = {model: check(result).violations for model, result in results.items()}
    costs = {model: result.costs for model, result in results.items() if result.costs}
    if comparison.rerating and comparison.rerating.costs:
        costs[f"{MODEL_NAMES['ideal']} design, re-rated"] = comparison.rerating.costs
    return {
        "violations": [f"{model}: {violation}" for model, own in violations.items() for violation in own],
        "findings": findings(comparison),
        "warnings": comparison.warnings,
        "headlines": [(label, money(own.total), "per year") for label, own in costs.items()],
        "cost_plot": inline(costs_figure(costs), "Annual costs under each model") if costs else "",
        "model_tables": model_tables(comparison),
        "rerating_tables": rerating_tables(comparison),
        "rerated_grid": _rerated_grid(comparison, inline),
        "designs": [
            (model, claim(result), inline(grid_figure(result.case, result.design), f"Grid diagram, {model}"))
            for model, result in results.items()
            if result.design and not violations[model]
        ],
        "assumptions": assumptions(comparison.case, with_properties=False),
        "case_tables": case_tables(comparison.case),
    }


def _rerated_grid(comparison: Comparison, inline: Inliner) -> str:
    rerating = comparison.rerating
    if rerating is None or rerating.design is None:
        return ""
    try:
        return inline(grid_figure(comparison.results[rerating.properties].case, rerating.design), "Re-rated design")
    except CaseError:  # a design with violations may not be one that can be followed; its tables stand
        return ""


def _heat_plots(case: Case, design: Design, inline: Inliner) -> Contents:
    if not design.exchangers:
        return {"composites": [], "exchanger_plots": []}
    sides = sides_of(case, design)
    return {
        "composites": [
            inline(composite_figure(case, design, sides), "Composite curves"),
            inline(grand_composite_figure(case, design, sides), "Grand composite curve"),
        ],
        "exchanger_plots": [
            inline(exchanger_figure(case, unit, sides[unit.name]), f"Temperature against duty in {unit.name}")
            for unit in design.exchangers
        ],
    }


def _headlines(case: Case, design: Design) -> list[tuple[str, str, str]]:
    duties = dict.fromkeys(("exchanger", "heater", "cooler"), 0.0)
    for exchanger in design.exchangers:
        duties[exchanger_kind(case, exchanger)] += exchanger.duty
    alone = [machine for machine in design.machines if machine.shaft is None]
    amounts = {
        "power drawn": sum(m.power for m in alone if m.kind == "compressor") + sum(s.motor for s in design.shafts),
        "power generated": sum(m.power for m in alone if m.kind == "expander")
        + sum(s.generator for s in design.shafts),
        "heat recovered": duties["exchanger"],
        "hot utility": duties["heater"],
        "cold utility": duties["cooler"],
    }
    return [(label, figure(amount), "kW") for label, amount in amounts.items() if amount]


def _unlisted(result: Result) -> str:
    count = result.structures.total - sum(entry.count for entry in result.ranking)
    return f"Not listed: {count:,} with a path that is ruled out, or with a higher bound." if count > 0 else ""
