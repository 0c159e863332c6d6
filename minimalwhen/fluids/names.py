"""Fluid names as engineers mean them, where the `chemicals` database would take them for something else."""

import re

from minimalwhen.case.errors import suggestion

AIR = (("nitrogen", 0.7812), ("oxygen", 0.2096), ("argon", 0.0092))  # dry

_ALKANES = ("methane", "ethane", "propane", "butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane")
_ALIASES = {
    **{f"{prefix}c{n}": name for n, name in enumerate(_ALKANES, 1) for prefix in ("", "n")},
    "ic4": "isobutane",
    "ic5": "isopentane",
    # The database reads formulas in their exact case only, and Co is cobalt.
    "n2": "nitrogen",
    "o2": "oxygen",
    "h2": "hydrogen",
    "he": "helium",
    "ne": "neon",
    "ar": "argon",
    "co": "carbon monoxide",
    "co2": "carbon dioxide",
    "no": "nitric oxide",
    "h2o": "water",
    "h2s": "hydrogen sulfide",
    "nh3": "ammonia",
    "so2": "sulfur dioxide",
    "ch4": "methane",
    # The database lacks these refrigerant numbers, or has them as trade codes of other substances.
    "r22": "chlorodifluoromethane",
    "r32": "difluoromethane",
    "r50": "methane",
    "r170": "ethane",
    "r290": "propane",
    "r600": "butane",
    "r600a": "isobutane",
    "r717": "ammonia",
    "r718": "water",
    "r728": "nitrogen",
    "r744": "carbon dioxide",
    "r1150": "ethylene",
    "r1270": "propylene",
}
# The database takes "flue gas" for carbon monoxide, "natural gas" for methane and "LPG" for alanine.
_MIXTURE = re.compile(r".*gas|l?ng|lpg|ngl|cng|naphtha|gasoline|petrol|kerosene|diesel|r[45]\d\d[a-z]?|c\d+\+")


class FluidNameError(Exception):
    """A name that gives no usable component."""


def components_of(name: str) -> tuple[tuple[str, float], ...]:
    """The database names and mole fractions that a typed name stands for."""
    key = re.sub(r"[\s_-]", "", name).lower()
    if key == "air":
        return AIR
    if key in _ALIASES:
        return ((_ALIASES[key], 1.0),)
    if _MIXTURE.fullmatch(key):
        raise FluidNameError(f"{name!r} is a mixture; give its components as a table of mole fractions")
    if len(key) < 2 or (key.isdigit() and "-" not in name):  # the database would answer with an element
        raise unknown_fluid(name)
    return ((name, 1.0),)


def unknown_fluid(name: str) -> FluidNameError:
    return FluidNameError(f"unknown fluid {name!r}{suggestion(name, ['air', *_ALIASES.values()])}")
