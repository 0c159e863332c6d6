"""A fluid's temperature against enthalpy at one pressure, finely traced from flashes at given temperatures."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimalwhen.fluids.fluid import Fluid, State

Array = NDArray[np.float64]

CORNER = 1e-10  # of T: how closely a bubble or dew point is bracketed
WIDEST = 0.2  # in ln T, of five flashes; a narrow two-phase region could hide in more
MISFIT = 0.008  # K by which a parabola through three of five flashes may miss the other two
NARROW = 0.002  # K; temperature never falls as enthalpy rises, so a stretch this narrow needs no more flashes
GLIDE = 0.002  # K of further doubt among several phases: a trace component bends the curve sharply near a corner
SAG = 0.001  # K between the curve and the chord of two neighbouring points of a trace


class Trace(NamedTuple):
    """A smooth stretch by rising enthalpy. Its ends are exact, and between them the curve is within `doubt` of it."""

    h: Array
    t: Array
    doubt: Array  # K


class _Cell(NamedTuple):
    states: tuple[State, ...]
    misfit: float | None  # None where the cell is too narrow to need a fit
    is_corner: bool = False


def traces(fluid: Fluid, low: State, high: State) -> list[Trace]:
    """The stretches from the state of lower enthalpy to the other, divided where a phase appears or vanishes."""
    least = 1e-7 * (high.h - low.h)
    stretches: list[list[_Cell]] = [[]]
    for cell in _cells(fluid, low, high):
        below, above = cell.states[0], cell.states[-1]
        if not cell.is_corner:
            stretches[-1].append(cell)
        elif above.h - below.h > least:  # it boils at one temperature
            stretches += [[cell._replace(states=(below, replace(above, t=below.t)))], []]
        elif below.phases != above.phases:  # otherwise only its name changes, above the critical pressure
            stretches.append([])
    return [_trace(cells) for cells in stretches if cells]


def _cells(fluid: Fluid, low: State, high: State) -> Iterator[_Cell]:
    if high.t - low.t <= CORNER * high.t:
        yield _Cell((low, high), None, is_corner=True)
    elif regime(low) != regime(high):
        below, above = corner(fluid, low, high)
        for ends in pairwise((low, below, above, high)):
            if ends[0] is not ends[1]:
                yield from _cells(fluid, *ends)
    elif high.t - low.t <= NARROW:
        yield _Cell((low, high), None)
    else:
        middle = _halfway(fluid, low, high)
        states = low, _halfway(fluid, low, middle), middle, _halfway(fluid, middle, high), high
        if (misfit := _misfit(states)) <= MISFIT:
            yield _Cell(states, misfit)
        else:
            yield from _cells(fluid, low, middle)
            yield from _cells(fluid, middle, high)


def regime(state: State) -> tuple[int, bool]:
    return state.phases, state.liquid > 1 - 1e-12


def corner(fluid: Fluid, below: State, above: State) -> tuple[State, State]:
    while above.t - below.t > CORNER * above.t:
        middle = _halfway(fluid, below, above)
        below, above = (middle, above) if regime(middle) == regime(below) else (below, middle)
    return below, above


def _halfway(fluid: Fluid, low: State, high: State) -> State:
    """At the roundest binary ln T near the middle, so that tasks on one isobar ask for the same flashes."""
    start, end = math.log(low.t), math.log(high.t)
    middle, step = (start + end) / 2, 2.0 ** math.ceil(math.log2(end - start))
    while abs(round(middle / step) * step - middle) > 0.17 * (end - start):
        step /= 2
    return _flash(fluid, math.exp(round(middle / step) * step), low.p)


@lru_cache(maxsize=1 << 15)
def _flash(fluid: Fluid, t: float, p: float) -> State:
    return fluid.at_temperature(t, p)


def _misfit(states: tuple[State, ...]) -> float:
    """Infinite where the flashes are too far apart, or too unevenly spread, to say what lies between them."""
    low, high = states[0], states[-1]
    steps = [b.h - a.h for a, b in pairwise(states)]
    if math.log(high.t / low.t) > WIDEST or len(set(map(regime, states))) > 1 or min(steps) <= max(steps) / 8:
        return math.inf
    fitted = _through(states[::2], np.array([state.h for state in states[1::2]]))
    return float(np.abs(fitted - [state.t for state in states[1::2]]).max())


def _through(states: tuple[State, ...], h: Array) -> Array:
    """Lagrange's polynomial through the states."""
    return np.asarray(sum(a.t * math.prod((h - b.h) / (a.h - b.h) for b in states if b is not a) for a in states))


def _trace(cells: list[_Cell]) -> Trace:
    first = cells[0].states[0]
    h, t, doubt = [first.h], [first.t], [0.0]
    for cell in cells:
        low, high = cell.states[0], cell.states[-1]
        if high.h > h[-1]:
            inner_h, inner_t, error = (
                ([], [], high.t - low.t) if cell.misfit is None else _fill(cell.states, cell.misfit)
            )
            h += [*inner_h, high.h]
            t += [*inner_t, high.t]
            doubt[-1:] = [max(doubt[-1], error), *[error] * (len(inner_h) + 1)]
    doubt[0] = doubt[-1] = 0.0
    return Trace(np.array(h), np.array(t), np.array(doubt))


def _fill(states: tuple[State, ...], misfit: float) -> tuple[list[float], list[float], float]:
    """Points between the first and the last of five flashes, and how far the curve may be from their chords."""
    low, high = states[0], states[-1]
    chord = (high.t - low.t) / (high.h - low.h)
    sag = max(abs(state.t - low.t - chord * (state.h - low.h)) for state in states) + 8 * misfit
    h = np.linspace(low.h, high.h, 2 * max(4, math.ceil(math.sqrt(sag / SAG))) + 1)
    t = _through(states, h)
    # A line from an exact end clears a parabola if it passes the next point by four times the sag. Five allows for
    # a bend that is sharpest at the end.
    error = misfit + 5 * float(np.abs(t[1::2] - (t[:-1:2] + t[2::2]) / 2).max()) + (GLIDE if low.phases > 1 else 0.0)
    return h[2:-1:2].tolist(), t[2:-1:2].tolist(), error
