"""The four annual costs, from derived areas and powers and the case's cost laws."""

import math

from minimalwhen.case import CostLaw, Costs
from minimalwhen.design.check.audit import Audit
from minimalwhen.design.check.machines import Rating
from minimalwhen.design.network import Exchanger, Machine
from minimalwhen.design.result import CostBreakdown
from minimalwhen.fluids import mean_heat_capacity


class UnpricedError(Exception):
    """The case lacks a law or a price that this design needs."""


def derive_costs(
    audit: Audit, areas: dict[str, float], ratings: dict[str, Rating], helpers: list[float]
) -> CostBreakdown | None:
    """None, with a violation, where the case cannot price the design."""
    try:
        parts = _work_costs(audit, ratings, helpers) | _heat_costs(audit, areas)
        if math.isfinite(sum(parts.values())):
            return CostBreakdown(**parts)
    except UnpricedError as error:
        audit.flag("design", "case", f"it cannot be priced, as the case gives no {error}")
        return None
    except OverflowError:
        pass
    audit.flag("design", "tac", "its cost is too large to work out")
    return None


def _heat_costs(audit: Audit, areas: dict[str, float]) -> dict[str, float]:
    capital = operating = 0.0
    for exchanger in audit.design.exchangers:
        capital += _price(_exchanger_law(audit, exchanger), areas[exchanger.name])
        for name in exchanger.hot, exchanger.cold:
            if name in audit.utilities:
                operating += audit.utilities[name].price * exchanger.duty
    return {"heat_capital": audit.case.costs.annualization * capital, "heat_operating": operating}


def _exchanger_law(audit: Audit, exchanger: Exchanger) -> CostLaw:
    costs = audit.case.costs
    if exchanger.hot in audit.utilities:
        return costs.heater or costs.exchanger
    if exchanger.cold in audit.utilities:
        return costs.cooler or costs.exchanger
    return costs.exchanger


def _work_costs(audit: Audit, ratings: dict[str, Rating], helpers: list[float]) -> dict[str, float]:
    costs, machines = audit.case.costs, audit.design.machines
    capital = sum(_machine_price(audit, machine, ratings[machine.name]) for machine in machines)
    capital += sum(_drive_price(costs, abs(power), is_motor=power > 0) for power in helpers)
    # What one machine sells is not set against what another buys: only a shaft exchanges work.
    alone = [machine for machine in machines if machine.shaft is None and machine.kind != "valve"]
    draws = helpers + [ratings[m.name].power * (1 if m.kind == "compressor" else -1) for m in alone]
    operating = sum(power * _tariff(audit, "buy" if power > 0 else "sell") for power in draws if power)
    return {"work_capital": costs.annualization * capital, "work_operating": operating}


def _machine_price(audit: Audit, machine: Machine, rating: Rating) -> float:
    costs = audit.case.costs
    shaft_law = getattr(costs, f"shaft_{machine.kind}", None) if machine.shaft is not None else None
    law = shaft_law or getattr(costs, machine.kind)
    if law is None:
        if machine.kind == "valve":
            return 0.0
        raise UnpricedError(f"costs.{machine.kind} for {machine.name}")
    size = rating.power
    if law.size == "fcp":
        size = rating.fraction * mean_heat_capacity(audit.case, audit.streams[machine.stream])
    if machine.shaft is None or shaft_law:
        return _price(law, size)
    return _price(law, size) - _drive_price(costs, rating.power, is_motor=machine.kind == "compressor")


def _drive_price(costs: Costs, power: float, is_motor: bool) -> float:
    law = costs.motor if is_motor else costs.generator or costs.motor
    return 0.0 if law is None else _price(law, power)


def _price(law: CostLaw, size: float) -> float:
    return law.fixed + law.coefficient * math.pow(size, law.exponent) + law.quadratic * size * size


def _tariff(audit: Audit, key: str) -> float:
    price: float | None = getattr(audit.case.electricity, key)
    if price is None:
        raise UnpricedError(f"electricity.{key}")
    return price
