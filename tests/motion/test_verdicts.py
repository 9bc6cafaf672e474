from dataclasses import replace

import pytest

from homereach.motion.exercise import measure_exercise
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.verdicts import Reference, Verdict, commonest, compare
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate

WEAR = Wear(sensors=("upper_arm",))


def recorded(count=3, move_s=2.0, wear=WEAR, **target):
    script = scripts.repetitions(Posture(**target), count, move_s=move_s)
    return simulate(script, Person(), wear).recording


@pytest.fixture(scope="module")
def reference():
    return Reference.shown_in(recorded(1, shoulder_abduction=90))


@pytest.mark.parametrize(
    ("done", "verdict"),
    [
        ({"shoulder_abduction": 85}, "correct"),
        ({"shoulder_abduction": 90, "move_s": 0.9}, "too_fast"),
        ({"shoulder_abduction": 90, "move_s": 4.5}, "too_slow"),
        ({"shoulder_abduction": 60}, "too_small"),
        ({"shoulder_abduction": 45, "move_s": 1.0}, "too_small"),  # brief, but at the same speed
        ({"shoulder_abduction": 125}, "too_large"),
        ({"shoulder_flexion": 90}, "off_plane"),
    ],
)
def test_each_fault_gets_its_verdict(reference, done, verdict):
    found = compare(measure_exercise(recorded(**done)), reference)
    assert [each.verdict for each in found] == [verdict] * 3


def test_the_plane_is_not_judged_when_the_sensor_sits_another_way(reference):
    moved = recorded(wear=replace(WEAR, any_way_round=True, seed=2), shoulder_abduction=90)
    found = compare(measure_exercise(moved), reference)
    assert {(each.verdict, each.axis_off_deg) for each in found} == {("correct", None)}


def test_a_reference_may_be_as_small_and_brief_as_a_fidget():
    small = Reference.shown_in(recorded(1, move_s=1, shoulder_abduction=8))
    assert small.held_deg == pytest.approx(8, abs=1)


def test_a_reference_without_a_repetition_is_refused():
    with pytest.raises(UnusableRecordingError, match="no repetition"):
        Reference.shown_in(simulate(scripts.still(), Person(), WEAR).recording)


def test_the_commonest_verdict_is_the_fault_in_a_tie():
    assert commonest([Verdict.CORRECT, Verdict.CORRECT, Verdict.TOO_FAST]) == "correct"
    assert commonest([Verdict.CORRECT, Verdict.TOO_FAST]) == "too_fast"
    assert commonest([]) is None
