"""Results on fixed simulated inputs may change only together with their algorithm's version."""

import json

import pytest

from homereach.motion import exercise
from homereach.motion.arm_use import gmac
from tests.release.comparing import assert_none
from tests.release.golden import cases, record
from tests.release.golden.cases import CASES, Case, changes
from tests.support.everyday import on_sqlite


@pytest.fixture(autouse=True)
def _at_the_time():
    with cases.at_the_time():
        yield


def recorded(case):
    assert case.file.exists(), (
        f"Version {case.version} of {case.algorithm} has no results yet. "
        "Run python -m tests.release.golden.record"
    )
    return json.loads(case.file.read_text())


@on_sqlite
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_results_are_those_recorded_for_their_version(clinic, case):
    assert_none(changes(recorded(case), case.results(clinic)))


@on_sqlite
def test_a_small_change_of_method_is_noticed(clinic, monkeypatch):
    monkeypatch.setattr(gmac, "MOVING_G", 1.05 * gmac.MOVING_G)
    case = Case("arm_use", "wrists")
    assert any("use_s" in each for each in changes(recorded(case), case.results(clinic)))


def test_a_new_version_is_recorded_once_and_never_written_over(tmp_path, monkeypatch):
    case = Case("sessions", "sensor")
    monkeypatch.setattr(cases, "RESULTS", tmp_path)
    monkeypatch.setattr(record, "CASES", [case])
    monkeypatch.setattr(exercise, "ALGORITHM_VERSION", "next")
    record.main()
    assert json.loads((tmp_path / "sessions/next/sensor.json").read_text())["reps"] > 0
    case.file.write_text("as it was")
    with pytest.raises(SystemExit, match="recorded already"):
        record.main()
    assert case.file.read_text() == "as it was"
