"""What every property model offers: the states of one stream, at its whole flow."""

from abc import ABC, abstractmethod
from dataclasses import dataclass


class PropertyError(Exception):
    """A state that could not be found."""


class OutOfRangeError(PropertyError):
    """A state that does not exist within the model's range. Only this kind of failure may rule a design out."""

    def __init__(self, message: str, too_hot: bool = False) -> None:
        super().__init__(message)
        self.too_hot = too_hot


@dataclass(frozen=True)
class State:
    """A stream at one point. Only differences of `h` and of `s` within one fluid mean anything."""

    t: float  # K
    p: float  # MPa
    h: float  # kW
    s: float  # kW/K
    liquid: float = 0.0  # mole fraction; dense supercritical fluid counts as none
    phases: int = 1


class Fluid(ABC):
    """A stream's equilibrium states. Each method raises `PropertyError` where there is no such state."""

    @abstractmethod
    def at_temperature(self, t: float, p: float) -> State: ...

    @abstractmethod
    def at_enthalpy(self, h: float, p: float) -> State: ...

    @abstractmethod
    def at_entropy(self, s: float, p: float) -> State: ...

    @abstractmethod
    def heat_capacity(self, t: float, p: float) -> float:
        """The heat capacity flow at constant pressure in kW/K, summed over the phases, without latent heat."""

    def throttled(self, state: State, p: float) -> State:
        """The state on the other side of a valve: its outlet if `p` is the lower pressure, else its inlet."""
        return self.at_enthalpy(state.h, p)
