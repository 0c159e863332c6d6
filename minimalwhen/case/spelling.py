"""The units that people commonly type, in all their spellings. They convert without pint, which is slow to start."""

import re
import unicodedata

Affine = tuple[float, float]  # internal = scale · typed + offset

ATMOSPHERE = 0.101325  # MPa; what a gauge pressure is measured from

_POUND = 0.45359237  # kg
_PSI = _POUND * 9.80665 / 0.0254**2 / 1e6  # MPa
BTU = 1.055056  # kJ

_SIGNS = str.maketrans({"º": "°", "˚": "°", "\u2212": "-", "⋅": "·"})


def key_of(unit: str) -> str:
    """One form for all spellings: `W/(m² K)`, `w/m2/K`, `W/m^2-K` and `W m-2 K-1` are all `w/m2k`."""
    text = unicodedata.normalize("NFKC", unit.translate(_SIGNS)).translate(_SIGNS).lower().strip()
    text = re.sub(r"\^|\*\*", "", text).replace(" per ", "/")
    if inverse := re.fullmatch(r"([a-z]+)((?:[ ·*.]+°?[a-z]+-[12])+)", text):
        text = f"{inverse[1]}/{inverse[2].replace('-1', '')}"
    text = re.sub(r"\(([^()/]+)\)", r"\1", text)
    above, stroke, below = re.sub(r"[\s·*._-]", "", text).partition("/")
    return above + stroke + below.replace("/", "")


def _spelt(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


def _per(above: dict[str, float], below: dict[str, float]) -> dict[str, float]:
    return {f"{a}{'' if '/' in a else '/'}{b}": x / y for a, x in above.items() for b, y in below.items()}


def _scales(sizes: dict[str, float]) -> dict[str, Affine]:
    return {name: (size, 0.0) for name, size in sizes.items()}


TEMPERATURES: dict[str, Affine] = {
    spelling: affine
    for name, affine in {
        "kelvin": (1.0, 0.0),
        "celsius": (1.0, 273.15),
        "fahrenheit": (5 / 9, 459.67 * 5 / 9),
        "rankine": (5 / 9, 0.0),
    }.items()
    for prefix in ("", "°", "o", "deg", "degree", "degrees")
    for spelling in (prefix + name[0], prefix + name)
}

_DEGREES = {name: scale for name, (scale, _) in TEMPERATURES.items()}
_SHORT_DEGREES = {name: scale for name, scale in _DEGREES.items() if len(name) <= 4}
_PRESSURES = {"pa": 1e-6, "hpa": 1e-4, "kpa": 1e-3, "mpa": 1.0, "mbar": 1e-4, "bar": 0.1, "psi": _PSI}
_TIMES = _spelt({"s sec": 1.0, "min": 60.0, "h hr hour": 3600.0, "d day": 86400.0})
_MOLES = _spelt({"mol gmol": 1.0, "kmol kgmol kgmole": 1e3, "lbmol lbmole": 1e3 * _POUND})
_MASSES = _spelt({"g": 1e-3, "kg": 1.0, "t tonne tonnes": 1e3, "lb lbs": _POUND})
_ENERGIES = {"j": 1e-3, "kj": 1.0, "mj": 1e3, "gj": 1e6, "btu": BTU, "mmbtu": 1e6 * BTU}
_POWERS = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6} | _per(_ENERGIES, _spelt({"s": 1.0, "h hr": 3600.0}))
_AREAS = {"m2": 1.0, "ft2": 0.3048**2}

DIFFERENCES = _scales({prefix + name: size for prefix in ("", "delta", "δ") for name, size in _DEGREES.items()})
PRESSURES = {"atm": (ATMOSPHERE, 0.0)} | {
    name + suffix: (size, offset)
    for name, size in _PRESSURES.items()
    for suffix, offset in {"": 0.0, "a": 0.0, "abs": 0.0, "g": ATMOSPHERE, "gauge": ATMOSPHERE}.items()
}
MOLE_FLOWS = _scales(_per(_MOLES, _TIMES))
MASS_FLOWS = _scales(_per(_MASSES, _TIMES) | {"tph": 1e3 / 3600})
DUTIES = _scales(_POWERS)
HEAT_CAPACITY_FLOWS = _scales(_per(_POWERS, _SHORT_DEGREES))
FILM_COEFFICIENTS = _scales(_per(_per(_POWERS, _AREAS), _SHORT_DEGREES) | _per(_per(_POWERS, _SHORT_DEGREES), _AREAS))
JOULE_THOMSON_COEFFICIENTS = _scales(_per(_SHORT_DEGREES, _PRESSURES | {"atm": ATMOSPHERE}))


def ambiguity(unit: str) -> str | None:
    """Why a unit has two readings, and how to settle it."""
    if milli := re.match(r"m(W|Pa|J)", unit.strip()):
        return f"m means a thousandth; write M{milli[1]} for a million, or give the value in {milli[1]}"
    if re.match(r"(tons?|mt)/", key := key_of(unit)):
        return "a ton has several sizes; write t for 1000 kg"
    if key.startswith("mbtu"):
        return "M may mean a thousand or a million; write kBtu or MMBtu"
    return None
