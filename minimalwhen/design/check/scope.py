"""Whether a design belongs to the family that its result names."""

from minimalwhen.design.check.audit import Audit
from minimalwhen.design.check.routes import Routes
from minimalwhen.design.check.streams import SIDES
from minimalwhen.design.network import Step
from minimalwhen.design.result import Scope


def check_scope(audit: Audit, scope: Scope, routes: Routes) -> None:
    if scope == "general":
        return
    for stream, steps in routes.items():
        thermal = [step for step in steps if step.kind != "pressure"]
        for fault in *_path_faults(audit, steps), *_mixing_faults(audit, thermal), *_utility_faults(audit, thermal):
            audit.flag(stream, "scope", f"{fault}, which the {scope} scope does not allow")
    if scope == "minimal" and (loop := _loop(audit)):
        audit.flag(loop[0], "scope", f"it is in a loop ({', '.join(loop)}), which the minimal scope does not allow")


def _path_faults(audit: Audit, steps: tuple[Step, ...]) -> list[str]:
    kinds = [step.kind for step in steps]
    faults = []
    if (stages := kinds.count("pressure")) > 1:
        faults.append(f"its pressure changes {stages} times")
    elif "pressure" in kinds[1:-1]:
        faults.append("it exchanges heat both before and after its pressure changes")
    if "cooling" in kinds and "heating" in kinds:
        faults.append("it is both cooled and heated")
    if any(len({audit.machines[unit].kind for unit in s.units}) > 1 for s in steps if s.kind == "pressure"):
        faults.append("it is split over machines of different kinds")
    return faults


def _mixing_faults(audit: Audit, thermal: list[Step]) -> list[str]:
    """Branches leave at one temperature exactly where each one's share of the flow is its share of the duty."""
    faults = []
    for step in thermal:
        exchangers = [audit.exchangers[unit] for unit in step.units]
        duty = sum(exchanger.duty for exchanger in exchangers)
        branches = [(e.duty, f) for e in exchangers if (f := getattr(e, f"{SIDES[step.kind]}_fraction")) is not None]
        if any(abs(fraction * duty - own) > audit.closure.share * duty for own, fraction in branches):
            faults.append(f"its branches through {', '.join(step.units)} mix at different temperatures")
    return faults


def _utility_faults(audit: Audit, thermal: list[Step]) -> list[str]:
    exchangers = [audit.exchangers[unit] for step in thermal for unit in step.units]
    served = [e.name for e in exchangers if e.hot in audit.utilities or e.cold in audit.utilities]
    if len(served) > 1:
        return [f"it has several heaters or coolers ({', '.join(served)})"]
    if served and list(thermal[-1].units) != served:
        return [f"{served[0]} is not alone at the target end of its thermal task"]
    return []


def _loop(audit: Audit) -> list[str]:
    """The exchangers of one loop, with streams and utilities as nodes. Empty for a forest."""
    import networkx as nx  # slow to import, and no other part of the check needs it

    graph = nx.MultiGraph()
    for exchanger in audit.design.exchangers:
        graph.add_edge(exchanger.hot, exchanger.cold, key=exchanger.name)
    if not graph or nx.is_forest(graph):
        return []
    return [name for _, _, name in nx.find_cycle(graph)]
