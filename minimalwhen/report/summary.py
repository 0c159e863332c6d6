"""A result as terminal text: routes, units, costs, and what was proved."""

from minimalwhen.case import Case
from minimalwhen.design.network import Design, Machine, Shaft, Step
from minimalwhen.design.result import OPTIMAL_GAP, CostBreakdown, Result
from minimalwhen.report.text import Display, counted, figure, money, percent, printable, table

_FAMILIES = {
    "minimal": "at most one machine or valve and one thermal task per stream, no loops",
    "synheat": "at most one machine or valve and one thermal task per stream, stage-wise heat exchange",
    "general": "several machines per stream, any heat exchange",
}


def summary(result: Result) -> str:
    case, design = result.case, result.design
    sections = [case.name]
    if design is not None:
        sections += [_routes(case, design), _machines(case, design), _shafts(design), _exchangers(case, design)]
    if result.costs is not None:
        sections.append(cost_table(result.costs))
    if any(entry.design for entry in result.ranking):
        sections.append(_ranking(result))
    sections.append(f"{_effort(result)}\n{conclusion(result)}")
    return "\n\n".join(filter(None, sections))


def conclusion(result: Result) -> str:
    """One sentence on what was proved and in which scope, followed by the reasons where there is no design."""
    return "\n".join([_claim(result), *(f"  {printable(reason)}" for reason in result.explanation)])


def cost_table(costs: CostBreakdown) -> str:
    rows = [
        ("", "capital", "operating", "total"),
        _cost_row("work", costs.work_capital, costs.work_operating),
        _cost_row("heat", costs.heat_capital, costs.heat_operating),
        _cost_row("total", costs.capital, costs.work_operating + costs.heat_operating),
    ]
    return f"Cost per year\n{table('<>>>', rows)}"


def _cost_row(name: str, capital: float, operating: float) -> tuple[str, ...]:
    return name, money(capital), money(operating), money(capital + operating)


def _claim(result: Result) -> str:
    family, stages = _FAMILIES[result.scope], result.case.model.stages
    if result.scope == "synheat" and stages is not None:
        family += f" in up to {counted(stages, 'stage')}"
    scope = f"the {result.scope} scope ({family})"
    if result.status == "infeasible":
        return f"Infeasible: it is proved that no design exists in {scope}."
    if result.tac is None:
        return f"Unknown: no design was found in {scope}, and it is not proved that none exists."
    cost = f"{money(result.tac)} per year"
    if result.status == "optimal":
        return f"Optimal: {cost} is proved the least cost, to within {percent(OPTIMAL_GAP)}, in {scope}."
    if result.lower_bound is None or result.gap is None:
        return f"Feasible: {cost} is the least cost found in {scope}; no lower bound is proved."
    bound = f"no design there costs less than {money(result.lower_bound)} (gap {percent(result.gap)})"
    return f"Feasible, not proved optimal: {cost} is the least cost found in {scope}; {bound}."


def _effort(result: Result) -> str:
    counts = result.structures
    fates = {"solved": counts.solved, "bounded away": counts.bounded, "infeasible": counts.infeasible}
    fates["left open"] = counts.total - sum(fates.values())
    told = ", ".join(f"{count:,} {fate}" for fate, count in fates.items() if count > 0)
    return f"{counted(counts.total, 'structure')} in {result.seconds:.1f} s{': ' if told else ''}{told}."


def _ranking(result: Result) -> str:
    leaders = [entry for place, entry in enumerate(result.ranking) if place == 0 or entry.design]
    rows = [("", "cost", "", *leaders[0].paths)]
    for place, entry in enumerate(leaders, 1):
        proof = "proved" if entry.fate == "solved" else "not proved"
        rows.append((str(place), money(entry.tac or 0.0), proof, *entry.paths.values()))
    return f"Best structures\n{table('>>' + '<' * (len(rows[0]) - 2), rows)}"


def _routes(case: Case, design: Design) -> str:
    show = Display(case)
    labels = {machine.name: f"{machine.kind} {machine.name}" for machine in design.machines}
    utilities = {utility.name for utility in case.utilities}
    for exchanger in design.exchangers:
        if utilities & {exchanger.hot, exchanger.cold}:
            labels[exchanger.name] = f"{'heater' if exchanger.hot in utilities else 'cooler'} {exchanger.name}"
    steps = {route.stream: route.steps for route in design.routes}
    rows = []
    for stream in case.streams:
        passed = [_step(step, labels) for step in steps.get(stream.name, ())]
        supply, target = show.state(stream.t_supply, stream.p_supply), show.state(stream.t_target, stream.p_target)
        rows.append((stream.name, " -> ".join([supply, *passed, target])))
    return f"Routes\n{table('<<', rows)}"


def _step(step: Step, labels: dict[str, str]) -> str:
    units = " | ".join(labels.get(unit, unit) for unit in step.units)
    return f"({units})" if len(step.units) > 1 else units


def _machines(case: Case, design: Design) -> str:
    if not design.machines:
        return ""
    show = Display(case)
    rows = [
        ("", "kind", "stream", "flow", "power", "T in", "T out", "p in", "p out", "coupled to"),
        ("", "", "", "%", "kW", show.t_unit, show.t_unit, show.p_unit, show.p_unit, ""),
    ]
    for machine in design.machines:
        size = f"{100 * machine.fraction:.4g}", figure(machine.power)
        temperatures = show.temperature(machine.t_in), show.temperature(machine.t_out)
        pressures = show.pressure(machine.p_in), show.pressure(machine.p_out)
        rows.append((machine.name, machine.kind, machine.stream, *size, *temperatures, *pressures, _coupling(machine)))
    return f"Machines\n{table('<<<>>>>>><', rows)}"


def _coupling(machine: Machine) -> str:
    return machine.shaft or {"compressor": "own motor", "expander": "own generator", "valve": ""}[machine.kind]


def _shafts(design: Design) -> str:
    rows = [
        (shaft.name, shaft.kind, ", ".join(m.name for m in design.machines if m.shaft == shaft.name), _helper(shaft))
        for shaft in design.shafts
    ]
    return f"Shafts\n{table('<<<<', rows)}" if rows else ""


def _helper(shaft: Shaft) -> str:
    powers = {"helper motor": shaft.motor, "generator": shaft.generator}
    return ", ".join(f"{kind} of {figure(power)} kW" for kind, power in powers.items() if power > 0)


def _exchangers(case: Case, design: Design) -> str:
    if not design.exchangers:
        return ""
    show = Display(case)
    rows = [
        ("", "hot", "cold", "duty", "area", "hot in", "hot out", "cold in", "cold out"),
        ("", "", "", "kW", "m2", show.t_unit, show.t_unit, show.t_unit, show.t_unit),
    ]
    for unit in design.exchangers:
        ends = (unit.t_hot_in, unit.t_hot_out, unit.t_cold_in, unit.t_cold_out)
        hot_in, hot_out, cold_in, cold_out = map(show.temperature, ends)
        size = figure(unit.duty), figure(unit.area)
        rows.append((unit.name, unit.hot, unit.cold, *size, hot_in, hot_out, cold_in, cold_out))
    return f"Exchangers\n{table('<<<>>>>>>', rows)}"
