"""Conversion between the units that people type and the internal ones."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from minimalwhen.case import spelling
from minimalwhen.case.errors import nearest, shorten
from minimalwhen.case.spelling import Affine

# Names joined by products and quotients, with one-digit powers. pint evaluates what it parses: keep arithmetic out.
_UNIT = re.compile(r"(?:[^\W\d]|[°·*/() ]|(?<=[^\W\d])(?:\^|\*\*)-?\d(?![*^]{2}|\^))+")


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity. `common` has the units that convert without pint, and `usual` those that a message offers."""

    name: str
    internal: str
    common: Mapping[str, Affine]
    usual: str

    def to_internal(self, value: float, unit: str) -> float:
        scale, offset = self.affine(unit)
        if (scale, offset) == (1, 0):
            return value
        # Rounding makes "3 bar" equal "0.3 MPa"; otherwise the last bit would ask for a machine.
        return float(f"{scale * value + offset:.14g}")

    def from_internal(self, value: float, unit: str) -> float:
        scale, offset = self.affine(unit)
        return (value - offset) / scale

    def measures(self, unit: str) -> bool:
        try:
            self.affine(unit)
        except ValueError:
            return False
        return True

    def affine(self, unit: str) -> Affine:
        if unit == self.internal:
            return 1.0, 0.0
        return _affine(self, unit)

    def refusal(self, unit: str) -> ValueError:
        return _refusal(unit, self.name, self.internal, self.usual)


TEMPERATURE = Dimension("temperature", "K", spelling.TEMPERATURES, "degC degF")
TEMPERATURE_DIFFERENCE = Dimension("temperature difference", "K", spelling.DIFFERENCES, "degC degF")
PRESSURE = Dimension("pressure", "MPa", spelling.PRESSURES, "kPa bar barg psia psig atm")
MOLE_FLOW = Dimension("mole flow", "mol/s", spelling.MOLE_FLOWS, "kmol/s kmol/h lbmol/h")
MASS_FLOW = Dimension("mass flow", "kg/s", spelling.MASS_FLOWS, "kg/h t/h lb/h")
HEAT_CAPACITY_FLOW = Dimension("heat capacity flow", "kW/K", spelling.HEAT_CAPACITY_FLOWS, "W/K MW/K")
DUTY = Dimension("duty", "kW", spelling.DUTIES, "MW kJ/h MMBtu/h")
FILM_COEFFICIENT = Dimension("film coefficient", "kW/(m^2 K)", spelling.FILM_COEFFICIENTS, "W/m2K kW/m2K")
JOULE_THOMSON = Dimension("Joule-Thomson coefficient", "K/MPa", spelling.JOULE_THOMSON_COEFFICIENTS, "K/bar")

_FLOWS = MOLE_FLOW, MASS_FLOW
_DIMENSIONS = TEMPERATURE, TEMPERATURE_DIFFERENCE, PRESSURE, *_FLOWS, HEAT_CAPACITY_FLOW, DUTY, FILM_COEFFICIENT


@functools.lru_cache(maxsize=256)
def flow_dimension(unit: str) -> Dimension:
    """Whether a unit is one of mole flow or of mass flow."""
    _require_one_reading(unit)
    for dimension in _FLOWS:
        if dimension.measures(unit):
            return dimension
    raise _refusal(unit, "mole or mass flow", "mol/s or kg/s", f"mol/s kg/s {MOLE_FLOW.usual} {MASS_FLOW.usual}")


@functools.lru_cache(maxsize=256)
def _affine(dimension: Dimension, unit: str) -> Affine:
    _require_one_reading(unit)
    key = spelling.key_of(unit)
    if key in dimension.common:
        return dimension.common[key]
    if any(key in other.common for other in _DIMENSIONS):
        raise dimension.refusal(unit)
    return affine_by_pint(dimension, unit)


def _require_one_reading(unit: str) -> None:
    if cause := spelling.ambiguity(unit):
        raise ValueError(f"{shorten(unit)} is ambiguous: {cause}")


def _refusal(unit: str, name: str, example: str, usual: str) -> ValueError:
    key = spelling.key_of(unit)
    if other := next((dimension for dimension in _DIMENSIONS if key in dimension.common), None):
        hint = f", but of {other.name}"
    else:
        hint = f"; did you mean {meant!r}?" if (meant := nearest(unit, usual.split())) else ""
    return ValueError(f"{shorten(unit)} is not a unit of {name}, such as {example}{hint}")


@functools.cache
def affine_by_pint(dimension: Dimension, unit: str) -> Affine:
    refusal = dimension.refusal(unit)
    spelt = re.sub(r"\bm2(?!\d)", "m²", unit).replace("m²K", "m² K")
    if len(spelt) > 40 or not _UNIT.fullmatch(spelt) or (dimension is TEMPERATURE and re.search("delta|Δ", spelt)):
        raise refusal
    registry = _registry()
    try:
        zero, one = registry.Quantity(0.0, spelt), registry.Quantity(1.0, spelt)
        scale = (one - zero).m_as(dimension.internal)
        offset = zero.m_as(dimension.internal) if dimension is TEMPERATURE else 0.0
    except Exception:  # pint's parser lets errors of many kinds through
        raise refusal from None
    return float(scale), float(offset)


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
