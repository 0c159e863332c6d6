"""Seeded ideal-gas cases of any size, with the cost laws of Lin, Liao and Bagajewicz's examples."""

import random

from minimalwhen.case import Case

_UTILITIES = [
    {"name": "steam", "kind": "hot", "t_supply": 800, "t_target": 800, "h": 1, "price": 337},
    {"name": "brine", "kind": "cold", "t_supply": 200, "t_target": 200, "h": 1, "price": 100},
    {"name": "low steam", "kind": "hot", "t_supply": 500, "t_target": 500, "h": 1, "price": 200},
    {"name": "water", "kind": "cold", "t_supply": 290, "t_target": 305, "h": 1, "price": 30},
]


def generated_case(seed, streams, changing, utilities=2):
    """The first `changing` streams fall and rise in pressure by turns, and valves are allowed.

    The first two utilities reach the targets of nearly all paths, so that few structures are ruled out beforehand.
    """
    draw = random.Random(f"{seed} {streams} {changing}")
    return Case(
        name=f"generated {streams} streams, {changing} changing pressure, seed {seed}",
        emat=10,
        units={"temperature": "K", "pressure": "MPa"},
        streams=[_stream(draw, number, number < changing) for number in range(streams)],
        utilities=_UTILITIES[:utilities],
        electricity={"buy": 455.04, "sell": 364.03},
        machines={"compressor_efficiency": 0.8, "expander_efficiency": 0.8, "valves": True},
        costs={
            "annualization": 0.18,
            "exchanger": {"fixed": 93500.12, "coefficient": 602.96, "quadratic": 0.149},
            "compressor": {"coefficient": 51104.85, "exponent": 0.62},
            "expander": {"coefficient": 2585.47, "exponent": 0.81},
            "motor": {"coefficient": 985.47, "exponent": 0.62},
        },
    )


def _stream(draw, number, changes_pressure):
    low = round(draw.uniform(300, 450), 1)
    ends = [low, round(low + draw.uniform(40, 200), 1)]
    if draw.random() < 0.5 if changes_pressure else number % 2:
        ends.reverse()
    stream = {"name": f"s{number + 1}", "t_supply": ends[0], "t_target": ends[1]}
    stream |= {"fcp": round(draw.uniform(2, 15), 2), "h": draw.choice([0.1, 0.2, 0.5])}
    if changes_pressure:
        pressures = [0.1, round(0.1 * draw.uniform(1.5, 3), 3)]
        stream["p_supply"], stream["p_target"] = pressures if number % 2 else pressures[::-1]
        stream["kappa"] = 1.4
    return stream
