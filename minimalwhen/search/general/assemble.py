"""Between a flowsheet and a `Design`."""

import math
from collections import Counter

from minimalwhen.design.network import Design, Exchanger, Machine, Route, Shaft, Step
from minimalwhen.heat.network import exchanger_letter
from minimalwhen.search.general.flowsheet import Flowsheet, Stage
from minimalwhen.search.general.operation import Operation
from minimalwhen.search.general.plant import KINDS, Plant
from minimalwhen.search.general.records import COLD, HOT, LINKED, SHAFT, VALVE
from minimalwhen.search.general.settle import adopt_work_network
from minimalwhen.work.network import LETTERS


def build_design(plant: Plant, sheet: Flowsheet, operations: list[Operation]) -> Design:
    (operation,) = operations
    counts: Counter[str] = Counter()

    def named(letter: str) -> str:
        counts[letter] += 1
        return f"{letter}{counts[letter]}"

    # Exchangers are numbered as the hot sides meet them, and heaters as the cold sides do.
    order = [end >> 1 for side in (HOT, COLD) for s in range(plant.count) for end in sheet.ends(s) if end & 1 == side]
    names = {
        number: named(exchanger_letter(*(node >= plant.count for node in sheet.pairs[number])))
        for number in dict.fromkeys(order)
    }
    shafts = {link: Shaft(name=named("S"), kind="turboexpander") for link in sheet.links}
    machines: dict[int, list[Machine]] = {}
    for stream, stage in sheet.stages():
        suction, discharge = operation.states[stage.number]
        whole = 0.0 if stage.kind == VALVE else abs(discharge.h - suction.h)
        parts: list[tuple[float, str | None]] = [
            (sheet.links[link][0], shaft.name) for link, shaft in shafts.items() if stage.number in link
        ]
        if stage.drive != LINKED:
            parts.append((whole - sum(power for power, _ in parts), "S1" if stage.drive == SHAFT else None))
        total = sum(power for power, _ in parts)
        machines[stage.number] = [
            Machine(
                name=named(LETTERS[KINDS[stage.kind]]),
                kind=KINDS[stage.kind],
                stream=plant.names[stream],
                power=power,
                t_in=suction.t,
                t_out=discharge.t,
                p_in=suction.p,
                p_out=discharge.p,
                shaft=shaft,
                fraction=power / total if len(parts) > 1 else 1.0,
            )
            for power, shaft in parts
        ]

    def step_of(step: Stage | tuple[int, ...]) -> Step:
        if isinstance(step, Stage):
            return Step(kind="pressure", units=tuple(machine.name for machine in machines[step.number]))
        return Step(kind="heating" if step[0] & 1 else "cooling", units=tuple(names[end >> 1] for end in step))

    exchangers = [_exchanger(plant, sheet, operation, number, name) for number, name in names.items()]
    return Design(
        exchangers=tuple(sorted(exchangers, key=lambda exchanger: exchanger.name[0])),
        machines=tuple(machine for own in machines.values() for machine in own),
        shafts=(*shafts.values(), *_single_shaft(sheet, operation)),
        routes=tuple(
            Route(stream=name, steps=tuple(map(step_of, r))) for name, r in zip(plant.names, sheet.routes, strict=False)
        ),
    )


def _exchanger(plant: Plant, sheet: Flowsheet, operation: Operation, number: int, name: str) -> Exchanger:
    hot, cold = operation.branches[2 * number], operation.branches[2 * number + 1]
    return Exchanger(
        name=name,
        hot=plant.names[sheet.pairs[number][HOT]],
        cold=plant.names[sheet.pairs[number][COLD]],
        duty=sheet.duties[number][0],
        area=min(operation.ratings[number].area, 1e14),  # where the temperatures cross, the check says so
        t_hot_in=float(hot.at(0.0)),
        t_hot_out=float(hot.at(1.0)),
        t_cold_in=float(cold.at(0.0)),
        t_cold_out=float(cold.at(1.0)),
        hot_fraction=hot.fraction,
        cold_fraction=cold.fraction,
    )


def _single_shaft(sheet: Flowsheet, operation: Operation) -> list[Shaft]:
    states = [operation.states[stage.number] for _, stage in sheet.stages() if stage.drive == SHAFT]
    deficit = sum(discharge.h - suction.h for suction, discharge in states)
    motor, generator = (abs(deficit) if sheet.helper == sign else 0.0 for sign in (1, -1))
    return [Shaft(name="S1", kind="single-shaft", motor=motor, generator=generator)] if states else []


def flowsheet_of(plant: Plant, design: Design) -> Flowsheet:
    """The flowsheet of a design that mixes evenly, as those of the narrower scopes do."""
    sheet, periods = Flowsheet([()] * plant.count), len(plant.periods)
    numbers = {exchanger.name: sheet.new_number() for exchanger in design.exchangers}
    for exchanger in design.exchangers:
        sheet.pairs[numbers[exchanger.name]] = plant.names.index(exchanger.hot), plant.names.index(exchanger.cold)
        sheet.duties[numbers[exchanger.name]] = (exchanger.duty,) * periods
    machines, kinds = (
        {machine.name: machine for machine in design.machines},
        {name: kind for kind, name in KINDS.items()},
    )
    tasks = []
    for route in sorted(design.routes, key=lambda route: plant.names.index(route.stream)):
        steps: list[Stage | tuple[int, ...]] = []
        for step in route.steps:
            if step.kind == "pressure":
                tasks.append(tuple(machines[unit] for unit in step.units))
                steps.append(stage := Stage(sheet.new_number(), kinds[tasks[-1][0].kind]))
                sheet.pressures[stage.number] = (math.log(tasks[-1][0].p_out),) * periods
            else:
                steps.append(tuple(2 * numbers[unit] + (step.kind == "heating") for unit in step.units))
        sheet.set_route(plant.names.index(route.stream), steps)
    adopt_work_network(plant, sheet, tasks, design.shafts)
    return sheet
