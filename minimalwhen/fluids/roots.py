"""The root of a rising function that may jump, as enthalpy does where a pure fluid boils.

scipy's bracketing solvers do not serve here: they take no slope, need both ends evaluated first, and do not return the
two sides of a jump.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from minimalwhen.fluids.fluid import PropertyError

MAX_STEPS = 200

Found = TypeVar("Found")


@dataclass(frozen=True)
class Sample(Generic[Found]):
    """One evaluation. A residual of exactly 0 ends the search. Without a slope, the secant stands in."""

    x: float
    residual: float
    slope: float | None
    found: Found


def enclose_root(
    evaluate: Callable[[float], Sample[Found]],
    start: float,
    *,
    max_step: float,
    width: float,
    limits: tuple[float, float] = (-math.inf, math.inf),
) -> tuple[Sample[Found] | None, Sample[Found] | None]:
    """The samples just below and just above the root, by Newton's method with bisection as its safeguard.

    They are the same sample if it is a root, and otherwise at most `width` apart. One is None if the root lies beyond
    that side's limit.
    """
    below = above = previous = None
    last_step = step_before = math.inf
    x = min(max(start, limits[0]), limits[1])
    for _ in range(MAX_STEPS):
        sample = evaluate(x)
        if sample.residual == 0:
            return sample, sample
        if sample.residual < 0:
            below = sample
        else:
            above = sample
        step = _newton_step(sample, previous, max_step)
        # A step under the width could creep up on the root from one side for ever.
        step = math.copysign(max(abs(step), width / 2), step)
        if below is None or above is None:
            if x == limits[step > 0]:
                return below, above
        elif above.x - below.x <= width:
            return below, above
        elif not below.x < x + step < above.x or abs(step) > abs(step_before) / 2:
            step = (below.x + above.x) / 2 - x
        previous, last_step, step_before = sample, step, last_step
        x = min(max(x + step, limits[0]), limits[1])
    raise PropertyError(f"the iteration did not converge in {MAX_STEPS} steps")


def _newton_step(sample: Sample[Found], previous: Sample[Found] | None, max_step: float) -> float:
    slope = sample.slope
    if slope is None and previous is not None:
        slope = (sample.residual - previous.residual) / (sample.x - previous.x)
    if slope is None or not 0 < slope < math.inf:
        return math.copysign(max_step / 8, -sample.residual)
    return min(max(-sample.residual / slope, -max_step), max_step)
