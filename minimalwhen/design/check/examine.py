"""The parts of the check, in order. Each goes as far as the faults found before it allow."""

from minimalwhen.case import Case
from minimalwhen.design.check.audit import Audit
from minimalwhen.design.check.claims import check_claims
from minimalwhen.design.check.costs import derive_costs
from minimalwhen.design.check.exchangers import check_exchanger
from minimalwhen.design.check.routes import check_routes
from minimalwhen.design.check.scope import check_scope
from minimalwhen.design.check.shafts import check_shafts
from minimalwhen.design.check.streams import Operation, Walk
from minimalwhen.design.check.tolerances import COST, SOLVED, TYPED
from minimalwhen.design.check.units import check_units, readable
from minimalwhen.design.check.verdict import Verdict
from minimalwhen.design.network import Design
from minimalwhen.design.result import CostBreakdown, Result, Scope


def examine_design(case: Case, design: Design) -> Verdict:
    audit = Audit(case, design, TYPED)
    costs = _derive(audit, "general")
    return Verdict(tuple(audit.violations), costs)


def examine_result(result: Result) -> Verdict:
    audit = Audit(result.case, result.design or Design(), SOLVED)
    costs = None if result.design is None else _derive(audit, result.scope)
    check_claims(audit, result, costs)
    for place, entry in enumerate(result.ranking, 1):
        if entry.design is not None:
            _check_runner_up(audit, result, f"structure {place}", entry.design, entry.tac)
    return Verdict(tuple(audit.violations), costs)


def _check_runner_up(audit: Audit, result: Result, name: str, design: Design, tac: float | None) -> None:
    own = Audit(result.case, design, SOLVED)
    costs = _derive(own, result.scope)
    for violation in own.violations:
        audit.flag(name, violation.quantity, violation.message, violation.size)
    if costs is not None and (miss := abs(costs.total - (tac or 0.0))) > COST * sum(abs(cost) for _, cost in costs):
        audit.flag(name, "tac", f"its cost is stated as {tac or 0.0:,.2f}, but works out at {costs.total:,.2f}", miss)


def _derive(audit: Audit, scope: Scope) -> CostBreakdown | None:
    if not readable(audit):
        return None
    blocked = check_units(audit)
    routes = check_routes(audit)
    routes = {name: steps for name, steps in routes.items() if all(blocked.isdisjoint(s.units) for s in steps)}
    check_scope(audit, scope, routes)
    operation = Operation()
    for name, steps in routes.items():
        Walk(audit, audit.streams[name], steps, operation).follow()
    sized = {name: check_exchanger(audit, exchanger, operation) for name, exchanger in audit.exchangers.items()}
    areas = {name: area for name, area in sized.items() if area is not None}
    helpers = check_shafts(audit, operation.ratings)
    if len(areas) < len(audit.exchangers) or len(operation.ratings) < len(audit.machines):
        return None
    return derive_costs(audit, areas, operation.ratings, helpers)
