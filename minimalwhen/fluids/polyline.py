"""A true heat curve as a polyline of few points that errs only on the safe side."""

import math
from functools import lru_cache

import numpy as np

from minimalwhen.fluids.curve import CURVE_TOLERANCE, HeatCurve
from minimalwhen.fluids.fluid import Fluid, State
from minimalwhen.fluids.isobar import Trace, traces

ROUNDING = 1e-8  # K of noise in the flashes


@lru_cache(maxsize=4096)
def true_curve(fluid: Fluid, inlet: State, outlet: State) -> HeatCurve:
    """Never above the true curve if the fluid is cooled, and never below it if heated. Ends and corners are exact."""
    hot, duty = outlet.h < inlet.h, abs(outlet.h - inlet.h)
    if hot:
        stretches = traces(fluid, outlet, inlet)
    else:  # with both axes reversed, the safe side is below here too
        stretches = [Trace(-h[::-1], -t[::-1], doubt[::-1]) for h, t, doubt in traces(fluid, inlet, outlet)[::-1]]
    sign = 1 if hot else -1
    points = [(0.0, sign * inlet.t)]
    for h, t in reversed([point for stretch in stretches for point in polyline_below(stretch)]):
        done = sign * inlet.h - h
        if points[-1][0] + 2e-7 * duty < done < (1 - 1e-10) * duty:  # a corner ends one stretch and starts the next
            points.append((done, min(points[-1][1], max(t, sign * outlet.t))))
    points.append((duty, min(points[-1][1], sign * outlet.t)))
    return HeatCurve(tuple(done for done, _ in points), tuple(sign * t for _, t in points))


def polyline_below(trace: Trace) -> list[tuple[float, float]]:
    """Each line runs as far as it can within the band under the curve."""
    h, last = trace.h.tolist(), len(trace.h) - 1
    highest = np.minimum.accumulate(np.maximum(trace.t - trace.doubt, trace.t[0])[::-1])[::-1]
    lowest = np.minimum(trace.t + trace.doubt - CURVE_TOLERANCE, highest)
    lowest[-1] = highest[-1]
    floor, ceiling = lowest.tolist(), highest.tolist()
    points, at = [(h[0], ceiling[0])], 0
    while at < last:
        start, t = points[-1]
        flattest, steepest, end = 0.0, math.inf, (at + 1, ceiling[at + 1])
        for index in range(at + 1, last + 1):
            run = h[index] - start
            flattest = max(flattest, (floor[index] - ROUNDING - t) / run)
            steepest = min(steepest, (ceiling[index] + ROUNDING - t) / run)
            if flattest > steepest:
                break
            end = index, min(t + steepest * run, ceiling[index])
        at = end[0]
        points.append((h[at], end[1]))
    return points
