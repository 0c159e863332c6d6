"""Conversion between the units that people type and the internal ones."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from minimalwhen.case.errors import shorten

Affine = tuple[float, float]  # internal = scale · typed + offset

# Names joined by products and quotients, with one-digit powers. pint evaluates what it parses: keep arithmetic out.
_UNIT = re.compile(r"(?:[^\W\d]|[°·*/() ]|(?<=[^\W\d])(?:\^|\*\*)-?\d(?![*^]{2}|\^))+")


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity. `common` lists the units that convert without pint, which takes long to start."""

    name: str
    internal: str
    common: Mapping[str, Affine] = field(default_factory=dict)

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
        return self.common.get(unit) or affine_by_pint(self, unit)


TEMPERATURE = Dimension("temperature", "K", {"degC": (1.0, 273.15), "°C": (1.0, 273.15)})
TEMPERATURE_DIFFERENCE = Dimension("temperature difference", "K")
PRESSURE = Dimension("pressure", "MPa", {"bar": (0.1, 0.0), "kPa": (1e-3, 0.0)})
MOLE_FLOW = Dimension("mole flow", "mol/s")
MASS_FLOW = Dimension("mass flow", "kg/s")
HEAT_CAPACITY_FLOW = Dimension("heat capacity flow", "kW/K")
DUTY = Dimension("duty", "kW", {"MW": (1e3, 0.0)})
FILM_COEFFICIENT = Dimension("film coefficient", "kW/(m^2 K)")
JOULE_THOMSON = Dimension("Joule-Thomson coefficient", "K/MPa")


def flow_dimension(unit: str) -> Dimension:
    """Whether a unit is one of mole flow or of mass flow."""
    if unit == MASS_FLOW.internal:
        return MASS_FLOW
    for dimension in (MOLE_FLOW, MASS_FLOW):
        if dimension.measures(unit):
            return dimension
    raise ValueError(f"{shorten(unit)} is not a unit of mole or mass flow, such as mol/s or kg/s")


@functools.cache
def affine_by_pint(dimension: Dimension, unit: str) -> Affine:
    refusal = ValueError(f"{shorten(unit)} is not a unit of {dimension.name}, such as {dimension.internal}")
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
