"""The ideal gas of constant heat capacity."""

import math
from dataclasses import dataclass

from minimalwhen.fluids.fluid import Fluid, OutOfRangeError, State


@dataclass(frozen=True)
class IdealFluid(Fluid):
    """h = fcp·T and s = fcp·(ln T − (κ − 1)/κ·ln p), so that T ∝ p^((κ − 1)/κ) along an isentrope.

    Without `kappa`, pressure plays no part. `joule_thomson` (K/MPa) acts in valves alone: in h it would change the
    work of machines too.
    """

    fcp: float
    kappa: float | None = None
    joule_thomson: float = 0.0

    def at_temperature(self, t: float, p: float) -> State:
        if not t > 0:
            raise OutOfRangeError(f"the temperature would be {t:.2f} K, which is not above absolute zero")
        return State(t, p, self.fcp * t, self.fcp * (math.log(t) - self._pressure_term(p)))

    def at_enthalpy(self, h: float, p: float) -> State:
        return self.at_temperature(h / self.fcp, p)

    def at_entropy(self, s: float, p: float) -> State:
        return self.at_temperature(math.exp(s / self.fcp + self._pressure_term(p)), p)

    def heat_capacity(self, t: float, p: float) -> float:
        return self.fcp

    def throttled(self, state: State, p: float) -> State:
        return self.at_temperature(state.t + self.joule_thomson * (p - state.p), p)

    def _pressure_term(self, p: float) -> float:
        return 0.0 if self.kappa is None else (self.kappa - 1) / self.kappa * math.log(p)
