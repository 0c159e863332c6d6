"""Periods and restrictions as a case states them."""

import pytest
from test_tables import PERIOD, faults, load, workbook  # noqa: F401

import minimalwhen as mw
from minimalwhen.case.periods import period_cases
from minimalwhen.case.restrictions import least_approach, may_split, pair_rules, required_pairs

KELVIN = {"units.temperature": "K"}


def refused(values, name="multiperiod-1"):
    with pytest.raises(mw.CaseError) as refusal:
        mw.load(name, values)
    return refusal.value.messages


def test_each_period_is_a_valid_case_without_its_absent_streams():
    values = {"periods.nominal.streams.H2.absent": True, "periods.nominal.streams.H1.duty": "1 MW"}
    periods = period_cases(mw.load("multiperiod-2", values))
    assert [period.weight for period in periods] == pytest.approx([0.75, 1 / 12, 1 / 12, 1 / 12])
    first = periods[0].case
    assert (first.streams[0].duty, first.streams[0].fcp) == (1000, None)
    assert "H2" not in {s.name for s in first.streams} | {m.hot for m in first.matches}
    assert periods[1].case.streams[0].t_supply == pytest.approx(913.15)
    assert all(mw.Case.model_validate(p.case.model_dump(mode="json")) == p.case for p in periods)


def test_a_plain_case_keeps_its_form():
    case = mw.load("lin-2")
    ((_, weight, same),) = period_cases(case)
    assert weight == 1 and same is case
    assert not any(key in case.model_dump_json() for key in ("matches", "periods", "min_area", "furnace", "max_duty"))


def test_rules_of_a_pair():
    pair = {"compulsory": True, "emat": 0, "cost": {"fixed": 5, "coefficient": 2, "exponent": 0.5}, "cost_factor": 3}
    case = mw.load("multiperiod-2", {"matches.H1.C1": pair, "streams.C1.splits": False})
    rules = pair_rules(case, "H1", "C1")
    assert (rules.min_duty, rules.emat, rules.law.fixed, rules.law.coefficient, rules.law.exponent) == (
        1,
        0,
        15,
        6,
        0.5,
    )
    assert pair_rules(case, "HU", "C1")[-2:] == (True, 0) and pair_rules(case, "H5", "C1").forbidden
    assert not pair_rules(case.model_copy(update={"matches": None}), "H5", "C1").forbidden
    assert (least_approach(case), required_pairs(case)) == (0, [("H1", "C1")])
    assert may_split(case, "H1") and not may_split(case, "C1")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"matches": [{"hot": "H11", "cold": "C1"}]}, "did you mean 'H1'?"),
        ({"matches": [{"hot": "H1", "cold": "C1"}] * 2}, "is listed 2 times"),
        ({"matches": [{}] * 10_001}, "the limit is 10,000"),
        ({"matches.H1.C1": {"forbidden": True, "compulsory": True}}, "forbidden, yet compulsory"),
        ({"matches.H1.C1": {"min_duty": 5, "max_duty": 4}}, "above its max_duty"),
        ({"matches.H1.C1.uu": 1}, "matches.H1.C1.uu: unknown key"),
        ({"matches.C2.C1.u": 1}, "C2 is never hot"),
        ({"matches.C1.H1.u": 1}, "swap them"),
        ({"matches.HU.CU.u": 1}, "both are utilities"),
        ({"matches.HU.C1.min_duty": 9, "utilities.HU.max_duty": 8}, "above HU's max_duty of 8 kW"),
        ({"matches.H1.C1.min_duty": 2600}, "H1's load of 2550 kW (in period-2)"),
        ({"matches.H1.C1.min_duty": 1300, "matches.H1.C2.min_duty": 1300}, "add up to 2600 kW"),
        ({"matches.H2.C1": {"compulsory": True, "emat": 181}}, "starts 180 K above C1"),
        ({f"matches.H1.{cold}.forbidden": True for cold in ("C1", "C2", "CU")}, "every match"),
        ({f"matches.H1.{cold}.max_duty": 950 for cold in ("C1", "C2", "CU")}, "allow only 2850 kW"),
        ({"utilities.CU.furnace": {"fixed": 1}}, "only a hot utility"),
        ({"periods.period-2.streams.H1.t_target": 700}, "makes the stream cold"),
        ({"periods.period-2.streams.H1.absent": True}, "is absent, yet has"),
        ({"periods.period-2.streams.H1.p_supply": "1 bar"}, "give both pressures"),
        ({"periods.period-2.duration": 0}, "periods.period-2.duration"),
    ],
)
def test_one_message_for_each_contradiction(values, message):
    (told,) = refused(values)
    assert message in told


def test_a_pressure_keeps_its_direction():
    period = {"name": "low", "duration": 1, "streams": [{"name": "s1", "p_target": 0.05}]}
    assert "falls here, but rises" in refused({"periods": [period]}, "santos-1")[0]


def test_faults_of_matches_come_with_the_others():
    assert len(refused({"streams.H1.t_supply": "x", "matches": [{"hot": "H1", "cold": "C9"}]})) == 2


def test_a_sheet_per_period(load, faults):  # noqa: F811
    winter = PERIOD.format(190, "C1") + "\nH2;H;200;100;1;1;0"
    book = workbook(Summer=PERIOD.format(210, "C1"), Winter=winter)
    case = load(book, KELVIN | {"table.durations": {"summer": 1, "Winter": 3}})
    seen = [(p.name, p.weight, [s.t_supply for s in p.case.streams]) for p in period_cases(case)]
    assert seen == [("Summer", 0.25, [210, 60]), ("Winter", 0.75, [190, 60, 200])]
    assert pair_rules(case, "H1", "C1").forbidden
    assert load(book, KELVIN | {"table.durations": [1, 3]}) == case
    assert load(book, KELVIN | {"table.durations": [1, 3], "table.sheet": "Winter"}).periods is None
    assert "has 1 entries" in faults(book, KELVIN | {"table.durations": [1]})[0]
    book = workbook(Summer=PERIOD.format(210, ""), Winter=PERIOD.format(80, "").replace("110", "120"))
    price, kind = faults(book, KELVIN | {"table.durations": [1, 3]})
    assert "ST.price: differs from sheet 'Summer'" in price and "'Winter'" in kind and "is heated" in kind


def test_match_columns(load, faults):  # noqa: F811
    text = PERIOD.replace("Forbidden", "Compulsory").replace("0.5;0\n", "0.5;0;ST\n")
    assert required_pairs(load(text.format(210, "C1, CW"), KELVIN)) == [("H1", "C1"), ("H1", "CW"), ("ST", "C1")]
    assert "did you mean 'C1'?" in faults(text.format(210, "C11"), KELVIN)[0]
    assert "both are hot" in faults(text.format(210, "ST"), KELVIN)[0]
