"""The minimal scope under restrictions, against the brute force."""

import random

import pytest
from brute_force import best_cost
from random_cases import small_case

import minimalwhen as mw
from minimalwhen.case.matches import Match

KINDS = ("forbidden", "compulsory", "min_duty", "max_duty", "emat", "u", "cost", "cost_factor", "min_area")


def restricted_keys(seed):
    """The keys of a small case with one to three restrictions, on the scale of its loads so that they tend to bind."""
    draw, data = random.Random(f"restricted {seed}"), small_case(seed).model_dump(mode="json", exclude_none=True)
    streams, utilities = data["streams"], data["utilities"]
    loads = {s["name"]: s["fcp"] * (s["t_supply"] - s["t_target"]) for s in streams}
    hot, cold = ([name for name, load in loads.items() if sign * load > 0] for sign in (1, -1))
    pairs = [(one, other) for one in hot for other in cold] * 2
    for utility in utilities:
        name = utility["name"]
        pairs += [(name, other) for other in cold] if utility["kind"] == "hot" else [(one, name) for one in hot]
    matches, fired = {}, [u for u in utilities if u["kind"] == "hot"]
    for kind in draw.sample([*KINDS, "splits", "cap", "cap", "furnace", "least_area"], draw.randint(1, 3)):
        if kind in KINDS and pairs:
            pair = draw.choice(pairs)
            matches[pair] = _rule(draw, kind, min(abs(loads[name]) for name in pair if name in loads))
        elif kind == "splits":
            max(streams, key=lambda stream: stream["fcp"])["splits"] = False
        elif kind == "cap" and utilities:
            utilities[-1 if draw.random() < 0.5 else 0]["max_duty"] = draw.uniform(0.2, 1) * max(
                map(abs, loads.values())
            )
        elif kind == "furnace" and fired:
            fired[0]["furnace"] = {"fixed": draw.choice([0, 3000]), "coefficient": 200, "exponent": 0.7}
        elif kind == "least_area":
            data["model"]["min_area"] = draw.choice([5, 20, 60])
    furnaces = {utility["name"] for utility in utilities if "furnace" in utility}
    data["matches"] = [
        {"hot": one, "cold": other} | keys
        for (one, other), keys in matches.items()
        if one not in furnaces or not keys.keys() & {"u", "cost", "min_area"}
    ]
    return data


def unjudged_case(seed, data):
    """The case that the schema refuses as contradictory, for the brute force to confirm that it has no design."""
    case = small_case(seed)
    return case.model_copy(
        update={
            "matches": [Match(**keys) for keys in data["matches"]],
            "utilities": [
                utility.model_copy(update={"max_duty": keys.get("max_duty")})
                for utility, keys in zip(case.utilities, data["utilities"], strict=True)
            ],
        }
    )


def _rule(draw, kind, load):
    values = {
        "forbidden": True,
        "compulsory": True,
        "min_duty": draw.uniform(0.05, 0.6) * load,
        "max_duty": draw.uniform(0.2, 0.9) * load,
        "emat": draw.choice([0.5, 30, 60]),
        "u": draw.choice([0.02, 3]),
        "cost": {"fixed": draw.choice([0, 500]), "coefficient": draw.uniform(20, 2000), "exponent": 0.8},
        "cost_factor": draw.choice([0.2, 4]),
        "min_area": draw.choice([20, 100]),
    }
    return {kind: values[kind]}


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_a_brute_force(seed):
    data = restricted_keys(seed)
    try:
        case = mw.Case(**data)
    except mw.CaseError:
        assert best_cost(unjudged_case(seed, data)) is None
        return
    result, expected = mw.solve(case, threads=1), best_cost(case)
    if expected is None:
        assert result.status == "infeasible"
        assert result.explanation
        return
    assert (result.status, result.warnings) == ("optimal", ())
    assert mw.check(result).ok
    # The scan only comes near the kink at a least area.
    assert result.tac == pytest.approx(expected, rel=1e-5, abs=1e-5 * result.costs.capital)
    assert result.lower_bound <= expected + 1e-8 * result.costs.capital
