"""The fixtures stand for the files that users hold. Never write them again to make these tests pass."""

import json
import shutil

import pytest
from check_designs import FIXTURES

import minimalwhen as mw

STORED = FIXTURES / "format-1"
(POINT,) = (STORED / "sweep" / "points").iterdir()


def holds(whole, part):
    """A later version may add keys, but must keep every stored value."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize(
    ("kind", "file"),
    [(mw.Result, STORED / "result.json"), (mw.Result, POINT), (mw.Comparison, STORED / "comparison.json")],
    ids=["result", "point", "comparison"],
)
def test_a_stored_file_opens_whole(kind, file):
    assert holds(json.loads(kind.load(file).to_json()), json.loads(file.read_bytes()))


def test_a_stored_case_keeps_its_meaning_and_its_design_its_cost():
    result = mw.Result.load(STORED / "result.json")
    assert mw.load(str(STORED / "case.toml")) == result.case
    verdict = mw.check(result)
    assert verdict.ok and verdict.tac == pytest.approx(result.tac)


def test_a_stored_sweep_can_be_extended(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    study = mw.sweep(mw.Result.load(POINT).case, vary={"emat": [5, 6]}, out=folder, workers=1)
    assert [point.status for point in study.points] == ["optimal"] * 2
    assert not study.warnings
    assert (folder / "points" / POINT.name).read_bytes() == POINT.read_bytes()
