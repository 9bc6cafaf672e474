import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from homereach.motion.taught import LiveTracker, measure_taught
from homereach.simulate.arm import Posture, scripts
from tests.support.taught import ABDUCTED, ARM, between, monday, only, tuesday

STRAYED = Posture(shoulder_abduction=78, shoulder_flexion=45)
TARGETS = [ABDUCTED, Posture(shoulder_abduction=50), Posture(shoulder_abduction=110), STRAYED]
CHEST = replace(ARM, sensors=("trunk", *ARM.sensors))


@pytest.fixture(scope="module")
def day():
    each = [scripts.repetitions(target, 1, hold_s=3, rest_s=1) for target in TARGETS]
    return tuesday(sum(each[1:], each[0]), wear=CHEST, tremor_deg=1)


def played(tracker, recording, piece_s=0.2, chest_lag_s=0.0):
    """The feedback after each piece, by the time at which that ends."""
    time_s = recording.tracks["upper_arm"].time_s
    feedback = {}
    for to_s in np.arange(time_s[0], time_s[-1] + chest_lag_s + piece_s, piece_s) + 0.01:
        pieces = between(recording, to_s - piece_s, to_s).tracks
        if chest_lag_s:
            pieces["trunk"] = between(
                recording, to_s - piece_s - chest_lag_s, to_s - chest_lag_s
            ).tracks["trunk"]
        feedback[to_s] = tracker.feed(pieces)
    return feedback | {np.inf: tracker.finish()}


def at(feedback, time_s):
    return next(each for to_s, each in feedback.items() if to_s >= time_s)


@pytest.fixture(scope="module")
def feedback(day):
    return played(LiveTracker(monday(), 50, day.calibration), day.exercising)


@pytest.mark.parametrize(("chest", "lag_s"), [(None, 0), ("trunk", 1.2)])
def test_live_agrees_with_the_stored_session(day, chest, lag_s):
    tracker = LiveTracker(monday(chest=chest), 50, day.calibration)
    assert not played(tracker, day.exercising, 0.5, lag_s)[np.inf].warnings
    stored = measure_taught(day.exercising, monday(chest=chest), day.calibration)
    verdicts = ["correct", "too_small", "too_large", "off_plane"]
    assert [each.verdict for each in tracker.repetitions] == verdicts
    for live, batch in zip(tracker.repetitions, stored.repetitions, strict=True):
        assert (live.verdict, live.correction) == (batch.verdict, batch.correction)
        assert live.range_deg == pytest.approx(batch.range_deg, abs=1.5)
        assert live.plane_error_deg == pytest.approx(batch.plane_error_deg, abs=3)
        assert live.target_hold_s == pytest.approx(batch.target_hold_s, abs=0.1)


@pytest.mark.parametrize("piece_s", [0.06, 7.3])
def test_the_length_of_the_pieces_changes_nothing(day, feedback, piece_s):
    tracker = LiveTracker(monday(), 50, day.calibration)
    played(tracker, day.exercising, piece_s)
    finished = [repetition for each in feedback.values() for repetition in each.finished]
    for name in ("range_deg", "start_s", "target_hold_s"):
        expected = [getattr(each, name) for each in finished]
        assert [getattr(each, name) for each in tracker.repetitions] == pytest.approx(expected)


def test_the_hold_is_timed_as_it_happens_and_the_count_follows_the_return(day, feedback):
    hold, back = day.run.phases_named("hold")[-4], day.run.phases_named("back")[-4]
    now = at(feedback, hold.start_s + 1.5)
    assert (now.phase, now.count, now.correction) == ("at_target", 0, None)
    assert now.percent == pytest.approx(100, abs=2)
    assert (now.hold_s, now.hold_left_s) == pytest.approx((1.5, 0.5), abs=0.4)
    assert at(feedback, back.end_s + 1).count == 1
    assert json.loads(json.dumps(asdict(now), allow_nan=False))["phase"] == "at_target"


def test_warnings_come_only_while_the_arm_is_too_far_or_astray(day, feedback):
    too_far, astray = day.run.phases_named("hold")[-2:]
    warned_s = [to_s for to_s, each in feedback.items() if each.past_safe_limit]
    assert (warned_s[0], warned_s[-1]) == pytest.approx(
        (too_far.start_s, too_far.end_s + 0.5), abs=0.5
    )
    corrections = {
        each.correction for to_s, each in feedback.items() if to_s < astray.start_s - 1.5
    }
    assert corrections == {None}
    assert "further back" in at(feedback, astray.start_s + 1).correction.words


def test_the_start_can_be_set_again(day):
    tracker, hold = LiveTracker(monday(), 50, day.calibration), day.run.phases_named("hold")[-3]
    before = tracker.feed(between(day.exercising, 0, hold.start_s + 1).tracks)
    tracker.set_start()
    after = tracker.feed(between(day.exercising, hold.start_s + 1, hold.end_s).tracks)
    assert (before.range_deg, after.range_deg) == pytest.approx((50, 0), abs=2)
    assert (after.phase, after.count) == ("at_start", 1)


def test_repeated_pieces_are_ignored_and_a_gap_loses_one_repetition(day):
    top_s = day.run.phases_named("hold")[-3].start_s + 1
    broken = only(day.exercising, lambda time_s: abs(time_s - top_s) > 0.5)
    tracker = LiveTracker(monday(), 50, day.calibration)
    played(tracker, broken, 1)
    played(tracker, broken, 5)
    assert [each.verdict for each in tracker.repetitions] == ["correct", "too_large", "off_plane"]


def test_a_chest_sensor_that_falls_silent_gives_no_stale_angle(day):
    tracker = LiveTracker(monday(chest="trunk"), 50, day.calibration)
    silent_s = day.run.phases_named("hold")[-4].start_s
    tracker.feed(between(day.exercising, 0, silent_s).tracks)
    now = tracker.feed({"upper_arm": between(day.exercising, silent_s, np.inf).tracks["upper_arm"]})
    assert (now.range_deg, now.warnings) == (None, ("Waiting for the chest sensor.",))
