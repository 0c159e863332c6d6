"""The temperatures, approach and area of an exchanger, from the profiles of its two sides."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from minimalwhen.design.check.audit import Audit
from minimalwhen.design.check.profiles import Profile
from minimalwhen.design.check.streams import Operation
from minimalwhen.design.check.tolerances import LIMIT
from minimalwhen.design.network import Exchanger


def _log_mean(a: float, b: float) -> float:
    # log1p keeps its precision where the two differences are nearly equal.
    low, high = sorted((a, b))
    return low if low == high else (high - low) / math.log1p((high - low) / low)


MEANS: dict[str, Callable[[float, float], float]] = {
    "log": _log_mean,
    "chen": lambda a, b: math.cbrt(a * b * (a + b) / 2),
    "arithmetic": lambda a, b: (a + b) / 2,
}


def check_exchanger(audit: Audit, exchanger: Exchanger, operation: Operation) -> float | None:
    """Returns the area it needs. None where a side is unknown, or no area would do."""
    hot, cold = (_side(audit, exchanger, side, operation) for side in ("hot", "cold"))
    if hot is None or cold is None or exchanger.duty <= 0:
        return None
    # In counter-current flow the hot inlet faces the cold outlet. Between kinks the difference is linear in the duty.
    facing = 1 - cold.progress[::-1]
    places = np.union1d(hot.progress, facing)
    gaps = np.interp(places, hot.progress, hot.temperatures) - np.interp(places, facing, cold.temperatures[::-1])
    if not _check_approach(audit, exchanger, float(gaps.min()), float(places[gaps.argmin()])):
        return None
    means = [MEANS[audit.case.model.lmtd](a, b) for a, b in pairwise(gaps.tolist())]
    resistance = sum(1 / (audit.streams.get(n) or audit.utilities[n]).h for n in (exchanger.hot, exchanger.cold))
    area = exchanger.duty * resistance * float(np.sum(np.diff(places) / means))
    audit.compare(exchanger.name, "area", exchanger.area, area, "m²")
    return area


def _side(audit: Audit, exchanger: Exchanger, side: str, operation: Operation) -> Profile | None:
    utility = audit.utilities.get(getattr(exchanger, side))
    if utility and utility.kind == side:
        profile = Profile.straight(utility.t_supply, utility.t_target)
    elif (exchanger.name, side) in operation.profiles:
        profile = operation.profiles[exchanger.name, side]
    else:
        return None
    audit.compare_temperature(exchanger, f"t_{side}_in", profile.temperatures[0])
    audit.compare_temperature(exchanger, f"t_{side}_out", profile.temperatures[-1])
    return profile


def _check_approach(audit: Audit, exchanger: Exchanger, approach: float, place: float) -> bool:
    """Returns whether heat flows from hot to cold all along."""
    emat = audit.case.emat
    where = {0.0: "at its hot end", 1.0: "at its cold end"}.get(place, f"inside it, {place:.0%} from the hot end")
    if approach < emat - LIMIT:
        cross = ": the temperatures cross" if approach < 0 else ""
        text = f"the approach {where} is {approach:.6g} K, {emat - approach:.3g} K short of emat{cross}"
        audit.flag(exchanger.name, "approach", text, emat - approach)
    elif approach <= 0:
        audit.flag(exchanger.name, "approach", f"there is no approach {where}, so no area is enough", emat - approach)
    return approach > 0
