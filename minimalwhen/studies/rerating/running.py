"""A steady state written out as a design."""

import math

from minimalwhen.design.network import Design, Exchanger, Machine, Route, Shaft, Step
from minimalwhen.studies.rerating.operation import Operation
from minimalwhen.studies.rerating.sides import Branch, needed_area, profile

SIZE_SLACK = 1e-3  # of an area or a power


def running_design(operation: Operation, shafts: tuple[Shaft, ...]) -> Design:
    """Heaters, coolers and helpers have the sizes that they need. Idle units are left out."""
    plant = operation.plant
    idle = {unit for unit, duty in operation.duties.items() if duty <= 0}
    routes = []
    for stream, stages in plant.routes.items():
        steps = [Step(kind=s.step.kind, units=tuple(u for u in s.step.units if u not in idle)) for s in stages]
        routes.append(Route(stream=stream.name, steps=tuple(step for step in steps if step.units)))
    return Design(
        exchangers=tuple(_exchanger(operation, unit) for unit in plant.exchangers if unit not in idle),
        machines=tuple(_machine(operation, unit) for unit in plant.machines),
        shafts=tuple(_shaft(operation, shaft) for shaft in shafts),
        routes=tuple(routes),
    )


def _exchanger(operation: Operation, unit: str) -> Exchanger:
    plant, duty, sides = operation.plant, operation.duties[unit], operation.sides(unit)
    figures: dict[str, float | None] = {"duty": duty}
    if plant.utility_of(unit) and math.isfinite(area := needed_area(plant.case, *sides, duty)):
        figures["area"] = area
    for name, side in zip(("hot", "cold"), sides, strict=True):
        temperatures = profile(side, duty)[1].tolist()
        figures |= {f"t_{name}_in": temperatures[0], f"t_{name}_out": temperatures[-1]}
        figures[f"{name}_fraction"] = side.fraction if isinstance(side, Branch) and side.fraction < 1 else None
    return plant.exchangers[unit].model_copy(update=figures)


def _machine(operation: Operation, unit: str) -> Machine:
    suction, discharge = operation.passages[unit]
    figures = {"power": operation.power(unit), "t_in": suction.t, "t_out": discharge.t}
    return operation.plant.machines[unit].model_copy(update=figures)


def _shaft(operation: Operation, shaft: Shaft) -> Shaft:
    machines = [machine for machine in operation.plant.machines.values() if machine.shaft == shaft.name]
    taken, given = (sum(operation.power(m.name) for m in machines if m.kind == k) for k in ("compressor", "expander"))
    has_helper = shaft.motor if taken > given else shaft.generator
    if not has_helper and abs(taken - given) <= SIZE_SLACK * max(taken, given):
        taken = given
    return shaft.model_copy(update={"motor": max(taken - given, 0.0), "generator": max(given - taken, 0.0)})
