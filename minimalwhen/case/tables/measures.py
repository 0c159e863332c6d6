"""The unit of a column."""

import re

from minimalwhen.case import units
from minimalwhen.case.errors import shorten
from minimalwhen.case.tables.layout import Column

_ENERGIES = {"j": 1e-3, "kj": 1.0, "kcal": 4.1868}
_SPECIFIC_HEATS = {
    f"{energy}/kg{degree}": (size, 0.0) for energy, size in _ENERGIES.items() for degree in ("k", "c", "°c", "degc")
} | {f"btu/lb{degree}": (4.1868, 0.0) for degree in ("f", "°f", "degf")}
SPECIFIC_HEAT = units.Dimension("specific heat", "kJ/(kg K)", _SPECIFIC_HEATS, "kJ/kgK J/kgK")

_DIMENSIONS = {
    "t_supply": units.TEMPERATURE,
    "t_target": units.TEMPERATURE,
    "p_supply": units.PRESSURE,
    "p_target": units.PRESSURE,
    "pressure": units.PRESSURE,
    "fcp": units.HEAT_CAPACITY_FLOW,
    "specific_heat": SPECIFIC_HEAT,
    "duty": units.DUTY,
    "h": units.FILM_COEFFICIENT,
    "joule_thomson": units.JOULE_THOMSON,
}
_MONEY = r"(?:[$€£¥]|us\$|usd|eur|gbp|chf|cny|rmb|jpy|inr|nok|sek|dkk|cad|aud|brl)"
_YEAR = r"(?:a|y|yr|year|annum)"
_BY = r"(?:[-/*·.() ]|per)*"
# The units in which a case takes these as bare numbers.
_BARE = {
    "price": rf"{_MONEY}?(?:{_BY}kw(?:{_BY}{_YEAR})?\)?)?",
    "fixed": rf"{_MONEY}(?:{_BY}unit)?(?:{_BY}{_YEAR})?\)?",
    "coefficient": rf"{_MONEY}(?:{_BY}m\^?2(?:\^?[a-z])??)?(?:{_BY}{_YEAR})?\)?",
}


def measure_of(key: str) -> str | None:
    """The key of `units` that a bare number in such a column would take its unit from."""
    name = _DIMENSIONS[key].name if key in _DIMENSIONS else key
    return name if name in ("temperature", "pressure", "flow") else None


def is_yearly(unit: str) -> bool:
    return bool(re.search(rf"[-/*·.( ]{_YEAR}\)?$", unit.casefold()))


def checked_unit(key: str, unit: str) -> str | None:
    """A unit as the case takes it, or None where it takes the bare number. Raises ValueError."""
    if unit == "-" or re.fullmatch(_BARE.get(key, ""), unit.casefold()):
        return None
    if key.startswith("vapour") if unit == "%" else key == "price":
        return unit  # the schema judges the unit of a price
    if key == "flow" or key in _DIMENSIONS:
        _dimension(key, unit).affine(unit)
        return unit
    expected = {"fixed": "a cost, such as $/y", "coefficient": "a cost per m², such as $/m2-y"}
    raise ValueError(f"{shorten(unit)} is not the unit of {expected.get(key, 'a plain number')}")


def column_unit(column: Column, bare_unit: str | None) -> str | None:
    """`bare_unit` is the case's own for this measure. Raises ValueError."""
    key = str(column.key)
    typed = [unit for unit in column.units if unit != "-"]
    if not typed and column.group_unit and fits(key, column.group_unit):
        typed = [column.group_unit]
    stated = [_one_of(key, text, bare_unit) for text in typed]
    if not all(_same(key, stated[0], unit) for unit in stated):
        raise ValueError(f"has two units, {typed[0]!r} and {typed[-1]!r}; keep one")
    return stated[0] if stated else None


def fits(key: str, text: str) -> bool:
    try:
        return all(checked_unit(key, unit) for unit in _alternatives(text))
    except ValueError:
        return False


def _alternatives(text: str) -> list[str]:
    if re.fullmatch(r"°?[CFK] ?[/,] ?°?[CFK]", text, re.IGNORECASE):
        return re.split(r" ?[/,] ?", text)
    return re.split(r",? or | ?\| ?", text, flags=re.IGNORECASE)


def _one_of(key: str, text: str, bare_unit: str | None) -> str | None:
    """A heading may offer a choice. Between kW/C and kW/K there is none to make; between C and K there is."""
    choices = [checked_unit(key, unit) for unit in _alternatives(text)]
    if all(_same(key, choices[0], unit) for unit in choices):
        return choices[0]
    if not (measure := measure_of(key)):
        raise ValueError(f"the unit {text!r} is ambiguous; keep one unit in the heading")
    if bare_unit is None:
        options = " or ".join(f'"{unit}"' for unit in choices)
        raise ValueError(f"the unit {text!r} is ambiguous; set units.{measure} in the case to {options}")
    if not any(_same(key, bare_unit, unit) for unit in choices):
        raise ValueError(f"the unit is {text!r}, but units.{measure} is {bare_unit!r}")
    return bare_unit


def _dimension(key: str, unit: str) -> units.Dimension:
    return units.flow_dimension(unit) if key == "flow" else _DIMENSIONS[key]


def _same(key: str, one: str | None, other: str | None) -> bool:
    if one == other or one is None or other is None or not (key == "flow" or key in _DIMENSIONS):
        return one == other
    dimension = _dimension(key, one)
    return dimension.measures(other) and all(
        dimension.to_internal(value, one) == dimension.to_internal(value, other) for value in (1.0, 2.0)
    )
