"""Process streams, their fluids, and utilities."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, field_validator

from minimalwhen.case.errors import shorten
from minimalwhen.case.quantities import FilmCoefficient, FlowRate, HeatCapacityFlow, JouleThomson, Pressure, Temperature
from minimalwhen.case.section import Name, NotNegative, Number, Section, not_negative, number, plain_name

Composition = tuple[tuple[str, float], ...]

ROUNDING = 1.001e-3  # how far mole fractions may miss 1, as three thirds typed as 0.333 do


def _read_fluid(value: Any) -> Composition:
    if isinstance(value, str):
        return ((plain_name(value), 1.0),)
    if isinstance(value, tuple) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in value):
        value = dict(value)
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise ValueError(f"should be a name or a table of mole fractions, not {shorten(value)}")
    fractions = {plain_name(name): _fraction(name, fraction) for name, fraction in value.items()}
    total = math.fsum(fractions.values())
    if abs(total - 1) > ROUNDING:
        raise ValueError(f"the mole fractions add up to {total:g}, not to 1")
    present = {name: fraction for name, fraction in fractions.items() if fraction > 0}
    if abs(total - 1) < 1e-12 and len(present) > 1:  # scaling twice would move the last bit
        total = 1.0
    return tuple((name, fraction / total) for name, fraction in present.items())


def _fraction(name: str, value: object) -> float:
    try:
        return not_negative(number(value))
    except ValueError as error:
        raise ValueError(f"the mole fraction of {name} {error}") from None


def _write_fluid(fluid: Composition) -> str | dict[str, float]:
    return fluid[0][0] if len(fluid) == 1 else dict(fluid)


class Stream(Section):
    """A process stream. Within a case its figures are in K, MPa, kW/K, kW/(m² K) and K/MPa."""

    name: Name
    t_supply: Temperature
    t_target: Temperature
    h: FilmCoefficient
    p_supply: Pressure | None = None
    p_target: Pressure | None = None
    fluid: Annotated[Composition, PlainValidator(_read_fluid), PlainSerializer(_write_fluid)] | None = None
    flow: FlowRate | None = None
    fcp: HeatCapacityFlow | None = None
    kappa: Annotated[Number, Field(gt=1)] | None = None
    joule_thomson: JouleThomson = 0.0

    if TYPE_CHECKING:  # quantities may be given as text

        def __init__(self, **keys: Any) -> None: ...

    @property
    def changes_pressure(self) -> bool:
        return self.p_supply != self.p_target

    def faults(self) -> Iterator[str]:
        """What is missing or contradictory, once the units are settled."""
        pressures = {"p_supply": self.p_supply, "p_target": self.p_target}
        absent = [key for key, pressure in pressures.items() if pressure is None]
        if self.fluid:
            yield from (f"{key}: missing, and a stream with a fluid needs it" for key in absent)
            if self.flow is None:
                yield "flow: missing, and a stream with a fluid needs it"
        else:
            if len(absent) == 1:
                yield f"{absent[0]}: missing; give both pressures or neither"
            if self.flow is not None:
                yield "flow: has no meaning without a fluid; name the fluid, or give fcp alone"
            elif self.fcp is None:
                yield "fcp: missing; give fcp, or a fluid and its flow"
            if self.kappa is None and self.changes_pressure and not absent:
                yield "kappa: missing, and a stream that changes pressure needs it or a fluid"
        if self.t_supply == self.t_target and not self.changes_pressure:
            yield "t_target: equals t_supply at an unchanged pressure, so the stream has no task"


class Utility(Section):
    """A source or sink of heat, priced per kW and year."""

    name: Name
    kind: Literal["hot", "cold"]
    t_supply: Temperature
    t_target: Temperature
    h: FilmCoefficient
    price: NotNegative

    if TYPE_CHECKING:  # quantities may be given as text

        def __init__(self, **keys: Any) -> None: ...

    def faults(self) -> Iterator[str]:
        """What is contradictory, once the units are settled."""
        if self.kind == "hot" and self.t_target > self.t_supply:
            yield "t_target: is above t_supply, but a hot utility gives heat"
        if self.kind == "cold" and self.t_target < self.t_supply:
            yield "t_target: is below t_supply, but a cold utility takes heat"


class Interaction(Section):
    """The binary interaction parameter k_ij of two components."""

    pair: tuple[Name, Name]
    value: Annotated[Number, Field(gt=-1, lt=1)]

    @field_validator("pair")
    @classmethod
    def _two_components(cls, pair: tuple[str, str]) -> tuple[str, str]:
        if pair[0] == pair[1]:
            raise ValueError("should name two different components")
        return pair
