"""A stream that is known only by the duty that it gives or takes at one temperature."""

from dataclasses import dataclass

from minimalwhen.fluids.fluid import Fluid, OutOfRangeError, PropertyError, State

ROUNDING = 1e-9  # of the duty


@dataclass(frozen=True)
class LevelFluid(Fluid):
    """Enthalpy runs from 0 to `duty`. Nothing is known of it beyond, so it has no states there."""

    t: float
    duty: float

    def at_temperature(self, t: float, p: float) -> State:
        raise PropertyError("a temperature does not fix the state of a stream that is given by its duty at just one")

    def at_enthalpy(self, h: float, p: float) -> State:
        if (excess := max(-h, h - self.duty)) > ROUNDING * self.duty:
            raise OutOfRangeError(f"it would go {excess:.4g} kW past an end of its duty of {self.duty:g} kW", h > 0)
        return State(self.t, p, h, h / self.t)

    def at_entropy(self, s: float, p: float) -> State:
        return self.at_enthalpy(s * self.t, p)

    def heat_capacity(self, t: float, p: float) -> float:
        return 0.0
