"""Temperatures along a run of exchanger steps, and along each branch of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from minimalwhen.case import Case, Stream
from minimalwhen.fluids import State, fluid_of, heat_curve

ROUNDING = 1e-9  # of a run's duty: a branch that ends this near the run's end does not go past it


@dataclass(frozen=True)
class Profile:
    """A polyline of temperature against progress, which is 0 at the inlet and 1 at the outlet."""

    progress: NDArray[np.float64]
    temperatures: NDArray[np.float64]

    @classmethod
    def straight(cls, t_in: float, t_out: float) -> "Profile":
        return cls(np.array([0.0, 1.0]), np.array([t_in, t_out]))

    def between(self, start: float, end: float) -> "Profile":
        """A stretch of this profile, with its kinks, as a profile of its own."""
        kinks = self.progress[(self.progress > start) & (self.progress < end)]
        temperatures = np.interp([start, *kinks, end], self.progress, self.temperatures)
        return Profile(np.array([0.0, *((kink - start) / (end - start) for kink in kinks), 1.0]), temperatures)


def run_profile(case: Case, stream: Stream, inlet: State, outlet: State, reach: float) -> Profile:
    """The profile of a run, carried on to the progress `reach`: a thin branch of an uneven split passes the outlet."""
    if case.model.heat_curves == "linear" or outlet.h == inlet.h:
        end = max(reach, 1.0)
        return Profile(np.array([0.0, end]), np.array([inlet.t, inlet.t + end * (outlet.t - inlet.t)]))
    curve = heat_curve(case, stream, inlet, outlet)
    duties, temperatures = list(curve.duties), list(curve.temperatures)
    if reach > 1 + ROUNDING:
        farthest = fluid_of(case, stream).at_enthalpy(inlet.h + reach * (outlet.h - inlet.h), inlet.p)
        beyond = heat_curve(case, stream, outlet, farthest)
        duties += [curve.duty + duty for duty in beyond.duties[1:]]
        temperatures += beyond.temperatures[1:]
    return Profile(np.array(duties) / curve.duty, np.array(temperatures))
