"""Process streams, their fluids, and utilities."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, field_validator

from minimalwhen.case.errors import shorten
from minimalwhen.case.quantities import (
    Duty,
    FilmCoefficient,
    FlowRate,
    HeatCapacityFlow,
    JouleThomson,
    Pressure,
    Temperature,
)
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
    """A process stream. Within a case its figures are in K, MPa, kW, kW/K, kW/(m² K) and K/MPa."""

    name: Name
    t_supply: Temperature | None = None  # a vapour fraction may stand for it
    t_target: Temperature | None = None
    h: FilmCoefficient
    p_supply: Pressure | None = None
    p_target: Pressure | None = None
    fluid: Annotated[Composition, PlainValidator(_read_fluid), PlainSerializer(_write_fluid)] | None = None
    flow: FlowRate | None = None
    fcp: HeatCapacityFlow | None = None
    kappa: Annotated[Number, Field(gt=1)] | None = None
    joule_thomson: JouleThomson = 0.0
    vapour_supply: Annotated[Number, Field(ge=0, le=1)] | None = None
    vapour_target: Annotated[Number, Field(ge=0, le=1)] | None = None
    duty: Duty | None = None
    kind: Literal["hot", "cold"] | None = None

    if TYPE_CHECKING:  # quantities may be given as text

        def __init__(self, **keys: Any) -> None: ...

    @property
    def changes_pressure(self) -> bool:
        return self.p_supply != self.p_target

    def faults(self) -> Iterator[str]:
        """What is missing or contradictory, once the units are settled."""
        yield from self._end_faults()
        yield from self._size_faults()
        if not self.changes_pressure:
            yield from self._task_faults()
        elif self.kind:
            yield "kind: a stream that changes pressure may be hot or cold, depending on its path; leave it out"

    def _end_faults(self) -> Iterator[str]:
        for end in "supply", "target":
            t, vapour = getattr(self, f"t_{end}"), getattr(self, f"vapour_{end}")
            if vapour is not None and not self.fluid:
                yield f"vapour_{end}: has no meaning without a fluid; name the fluid, or give the stream's duty"
            elif t is None and vapour is None:
                yield f"t_{end}: missing" + (f"; give it, or vapour_{end}" if self.fluid else "")
        absent = [key for key in ("p_supply", "p_target") if getattr(self, key) is None]
        if self.fluid:
            yield from (f"{key}: missing, and a stream with a fluid needs it" for key in absent)
        elif len(absent) == 1:
            yield f"{absent[0]}: missing; give both pressures or neither"
        elif self.kappa is None and self.changes_pressure:
            yield "kappa: missing, and a stream that changes pressure needs it or a fluid"

    def _size_faults(self) -> Iterator[str]:
        size = "flow" if self.fluid else "fcp"
        if self.flow is not None and not self.fluid:
            yield "flow: has no meaning without a fluid; name the fluid, or give fcp alone"
        elif self.duty is None:
            if self.fluid and self.flow is None:
                yield "flow: missing, and a stream with a fluid needs it or a duty"
            elif not self.fluid and self.fcp is None:
                yield "fcp: missing; give fcp, or a fluid and its flow, or a duty"
        elif self.changes_pressure:
            yield f"duty: depends on the path of a stream that changes pressure; give {size} instead"
        elif self.flow is not None or self.fcp is not None:
            yield f"duty: follows from {'fcp' if self.flow is None else 'flow'}; give only one of the two"

    def _task_faults(self) -> Iterator[str]:
        """With a vapour fraction at just one end, only the fluid can tell whether it is heated or cooled."""
        by_vapour = self.vapour_supply is not None or self.vapour_target is not None
        supply, target = (self.vapour_supply, self.vapour_target) if by_vapour else (self.t_supply, self.t_target)
        if supply is None or target is None:
            return
        if supply != target:
            if self.kind and (self.kind == "hot") != (supply > target):
                yield f"kind: is {self.kind}, but the stream is {'cooled' if supply > target else 'heated'}"
        elif by_vapour:
            yield "vapour_target: equals vapour_supply at an unchanged pressure, so the stream has no task"
        elif self.fluid or self.duty is None:
            keys = "vapour_supply and vapour_target" if self.fluid else "duty and kind in place of fcp"
            hint = f"if it condenses or boils, give {keys}"
            yield f"t_target: equals t_supply at an unchanged pressure, so the stream has no task; {hint}"
        elif self.kind is None:
            yield 'kind: missing; a stream at one temperature is "hot" if it gives its duty, and "cold" if it takes it'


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
