"""Fluid names as engineers mean them, where the `chemicals` database would take them for something else."""

import re

from minimalwhen.case.errors import shorten, suggestion
from minimalwhen.case.fluid_names import ALIASES, name_key

AIR = (("nitrogen", 0.7812), ("oxygen", 0.2096), ("argon", 0.0092))  # dry

_FORMULAS = ("N2", "O2", "H2", "CO2", "H2O", "H2S", "NH3", "SO2", "CH4", "iC4", "nC4", "iC5", "nC5")  # for suggestions
# The database takes "flue gas" for carbon monoxide, "natural gas" for methane and "LPG" for alanine.
_MIXTURE = re.compile(r".*gas|l?ng|lpg|ngl|cng|naphtha|gasoline|petrol|kerosene|diesel|r[45]\d\d[a-z]?|c\d+\+")


class FluidNameError(Exception):
    """A name that gives no usable component."""


def components_of(name: str) -> tuple[tuple[str, float], ...]:
    """The database names and mole fractions that a typed name stands for."""
    key = name_key(name)
    if key == "air":
        return AIR
    if key in ALIASES:
        return ((ALIASES[key], 1.0),)
    if _MIXTURE.fullmatch(key):
        raise FluidNameError(f"{name!r} is a mixture; give its components as a table of fractions")
    if len(key) < 2 or (key.isdigit() and "-" not in name):  # the database would answer with an element
        raise unknown_fluid(name)
    if re.fullmatch(r"[ch]0\d|0\d|[hn]20", key) or len(name) > 200:  # a zero for an O, which it may take for a code
        raise unknown_fluid(name)
    return ((name.strip(), 1.0),)


def unknown_fluid(name: str) -> FluidNameError:
    return FluidNameError(f"unknown fluid {shorten(name)}{suggestion(name, ['air', *ALIASES.values(), *_FORMULAS])}")
