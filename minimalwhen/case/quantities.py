"""Quantities of a case: a string with a unit or a bare number on the way in, a float in internal units after."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    StrictStr,
)

from minimalwhen.case import units
from minimalwhen.case.errors import refuse, shorten
from minimalwhen.case.numerals import split_quantity, unit_of
from minimalwhen.case.prices import EnergyPrice
from minimalwhen.case.section import Section, not_negative, number, positive

Measure = Literal["temperature", "pressure", "flow"]
SectionT = TypeVar("SectionT", bound=Section)

WITH_UNITS = "with units"  # the serialization context under which each measure is written with its unit


class Flow(NamedTuple):
    """A flow in mol/s or in kg/s."""

    value: float
    basis: Literal["mole", "mass"]


def _unit_of(measure: Measure) -> AfterValidator:
    def known(unit: str) -> str:
        _dimension(measure, unit.strip()).affine(unit.strip())
        return unit.strip()

    return AfterValidator(known)


class Units(Section):
    """The units of the three measures that have no default."""

    temperature: Annotated[StrictStr, _unit_of("temperature")] | None = None
    pressure: Annotated[StrictStr, _unit_of("pressure")] | None = None
    flow: Annotated[StrictStr, _unit_of("flow")] | None = None


INTERNAL_UNITS = {"temperature": "K", "pressure": "MPa", "flow": "mol/s"}


class Typed(float):
    """A measure that no case has taken in yet.

    A stream built in code cannot know the units of its future case. So it keeps each measure as typed, and the case
    settles it. A plain float is settled already, which lets a stream move from one case to another.
    """

    measure: Measure
    unit: str | None

    @classmethod
    def read(cls, value: object, measure: Measure) -> Self:
        magnitude, unit = _split(value)
        typed = cls(magnitude)
        typed.measure, typed.unit = measure, unit
        if unit is not None:
            typed.settled(unit)  # a wrong unit or an impossible value is refused at once
        return typed

    def __repr__(self) -> str:
        return repr(self.as_typed())

    def as_typed(self) -> float | str:
        return f"{float(self)!r} {self.unit}" if self.unit else float(self)

    def settled(self, bare_unit: str | None) -> float | Flow:
        unit = self.unit or bare_unit
        if unit is None:
            example = f'"{float(self):g} {INTERNAL_UNITS[self.measure]}"'
            raise ValueError(f"has no unit: set units.{self.measure}, or write the unit with it, as in {example}")
        dimension = _dimension(self.measure, unit)
        value = number(dimension.to_internal(float(self), unit))
        if value <= 0:
            floor = "absolute zero" if self.measure == "temperature" or dimension.affine(unit)[1] else "zero"
            raise ValueError(f"should be above {floor}, not {float(self):g} {unit}")
        return Flow(value, "mass" if dimension is units.MASS_FLOW else "mole") if self.measure == "flow" else value


def settle(section: SectionT, bare: Units, hours: float | None) -> SectionT:
    """The table with each of its measures in internal units."""
    values, faults = {}, []
    for key, value in section:
        try:
            values[key] = settled(value, bare, hours)
        except ValueError as error:
            faults.append(f"{key}: {error}")
    refuse(faults)
    return section.model_copy(update=values)


def typed_units(data: object, key: object = None) -> Iterator[tuple[str, str]]:
    """The measure and unit of each quantity that raw input gives with a unit, in order."""
    if isinstance(data, Typed):
        data = data.as_typed()
    if isinstance(data, Section | dict):
        for inner_key, value in dict(data).items():
            if key is None or not isinstance(value, Section | dict):
                yield from typed_units(value, inner_key)
    elif isinstance(data, list | tuple):
        for item in data:
            if not isinstance(item, list | tuple):
                yield from typed_units(item, key)
    elif isinstance(data, str) and (unit := unit_of(data)):
        for measure, pattern in (
            ("temperature", "t_.*|.*_temperature"),
            ("pressure", "p_.*|pressure"),
            ("flow", "flow"),
        ):
            if re.fullmatch(pattern, str(key)):
                yield measure, unit


def settled(value: object, bare: Units, hours: float | None) -> object:
    """One value in internal units, given the units of bare numbers and the operating hours."""
    if isinstance(value, Typed):
        return value.settled(getattr(bare, value.measure))
    if isinstance(value, EnergyPrice):
        return value.settled(hours)
    return tuple(settled(item, bare, hours) for item in value) if type(value) is tuple else value


def _dimension(measure: Measure, unit: str) -> units.Dimension:
    if measure == "flow":
        return units.flow_dimension(unit)
    return units.TEMPERATURE if measure == "temperature" else units.PRESSURE


def _split(value: object) -> tuple[float, str | None]:
    if isinstance(value, Typed):
        return float(value), value.unit
    return split_quantity(value) if isinstance(value, str) else (number(value), None)


def _read(measure: Measure) -> PlainValidator:
    def read(value: object) -> Typed:
        return Typed.read(_flow_text(value) if isinstance(value, Flow) else value, measure)

    return PlainValidator(read)


def _write(measure: Measure) -> PlainSerializer:
    def write(value: float | Flow, info: SerializationInfo) -> float | str:
        if isinstance(value, Typed):
            return value.as_typed()
        with_units = info.context == WITH_UNITS
        if isinstance(value, Flow):
            return _flow_text(value) if with_units or value.basis == "mass" else value.value
        return f"{float(value)!r} {INTERNAL_UNITS[measure]}" if with_units else value

    return PlainSerializer(write)


def _flow_text(flow: Flow) -> str:
    dimension = units.MASS_FLOW if flow.basis == "mass" else units.MOLE_FLOW
    return f"{float(flow.value)!r} {dimension.internal}"


def _in_units_of(dimension: units.Dimension) -> BeforeValidator:
    def convert(value: object) -> float:
        magnitude, unit = _split(value)
        return number(dimension.to_internal(magnitude, unit or dimension.internal))

    return BeforeValidator(convert)


def _square_metres(value: object) -> float:
    magnitude, unit = _split(value)
    if unit is not None and not re.fullmatch(r"m(\^?2|²|\*\*2)", unit):
        raise ValueError(f"should be in m², not {shorten(unit)}")
    return number(magnitude)


Area = Annotated[float, BeforeValidator(_square_metres), AfterValidator(not_negative)]
Temperature = Annotated[float, _read("temperature"), _write("temperature")]
Pressure = Annotated[float, _read("pressure"), _write("pressure")]
FlowRate = Annotated[Flow, _read("flow"), _write("flow")]
Approach = Annotated[float, _in_units_of(units.TEMPERATURE_DIFFERENCE), AfterValidator(not_negative)]
HeatCapacityFlow = Annotated[float, _in_units_of(units.HEAT_CAPACITY_FLOW), AfterValidator(positive)]
Duty = Annotated[float, _in_units_of(units.DUTY), AfterValidator(positive)]
FilmCoefficient = Annotated[float, _in_units_of(units.FILM_COEFFICIENT), AfterValidator(positive)]
JouleThomson = Annotated[float, _in_units_of(units.JOULE_THOMSON)]
