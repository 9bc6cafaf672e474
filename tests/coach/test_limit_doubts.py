"""A movement that plainly is not the exercise is no pass, and one that may be is in doubt."""

from dataclasses import replace

import numpy as np
import pytest

from homereach.motion.recording import Recording
from homereach.motion.taught.drift import Drift
from homereach.simulate.arm import HANGING, Posture, scripts
from tests.support.limit_session import BASES, BEGINNING, Session
from tests.support.past_the_limit import ARM, USUAL, WATCH, at, changed, lifts, marked
from tests.support.taught import only

BENT = Posture(elbow_flexion=90)
AT_THE_PHONE = BENT.but(shoulder_rotation=60, forearm_pronation=80)
CURLS = scripts.repetitions(Posture(elbow_flexion=130), 3, start=BENT)
TURNS = marked("begin", BENT) + scripts.repetitions(BENT.but(shoulder_rotation=-30), start=BENT)


@pytest.mark.parametrize("basis", BASES[:3])
def test_looking_at_the_phone_is_no_pass(basis):
    script = (BEGINNING + lifts(5)).move(AT_THE_PHONE, 1.5).hold(3)
    assert Session(script, basis).passes() == (0, 0)


def test_a_pose_far_off_the_arc_is_in_doubt_and_goes_by_its_tilt():
    script = (BEGINNING + lifts(5, 40)).move(AT_THE_PHONE, 1.5).hold(3)
    limit = Session(script, limit_deg=60).stored().limit
    assert (limit.peak_deg, "far off" in limit.doubt) == (pytest.approx(90, abs=5), True)


def test_a_hand_at_the_face_may_be_a_lift_for_one_sensor_and_is_in_doubt():
    script = (BEGINNING + lifts(5)).move(Posture(shoulder_flexion=30, elbow_flexion=100), 1.5)
    limit = Session(script.hold(3), name="shoulder_flexion").stored().limit
    assert (len(limit.passes), "other joints" in limit.doubt) == (1, True)


def test_a_long_knock_is_no_pass():
    def knock(time_s, signals):
        signals["gyr"][np.searchsorted(time_s, 6.6) + np.arange(4), 2] += 8

    session = Session(BEGINNING + lifts(4))
    session.recording = changed(session.recording, knock)
    assert not session.stored().limit.passes


@pytest.mark.parametrize("basis", BASES)
def test_gravity_gives_the_angle_after_clipping(basis):
    def clip(_, signals):
        signals["gyr"] = signals["gyr"].clip(-2.5, 2.5)

    session = Session((BEGINNING + USUAL).move(at(140), 0.7).hold(1), basis)
    session.recording = changed(session.recording, clip)
    limit = session.stored().limit
    # Gravity gives back the tilt, but not the heading that a joint's angle also needs.
    assert (limit.peak_deg, "clipped" in limit.doubt) == (pytest.approx(140, abs=10), True)


def resting(bias_rads, seed):
    wear = replace(WATCH, gyr_bias_rads=bias_rads, seed=seed)
    return Session(TURNS.hold(240), limit_deg=50, wear=wear, tremor_deg=2)


def test_drift_at_rest_on_a_level_arc_is_no_pass():
    assert resting(0.02, seed=2).passes() == (0, 0)
    assert not resting(0.04, seed=0).stored().limit.passes


@pytest.mark.parametrize("move_s", [6, 30])
def test_a_level_pass_that_is_no_repetition_is_in_doubt(move_s):
    session = Session(TURNS.move(BENT.but(shoulder_rotation=-80), move_s).hold(2), limit_deg=50)
    assert session.passes() == (1, 1)
    assert "level" in session.stored().limit.doubt


@pytest.mark.parametrize("move_s", [5, 20, 40, 60])
def test_a_slow_stretch_is_not_taken_for_drift(move_s):
    travel_deg = 40 - 40 * np.cos(np.linspace(0, np.pi, 25 * move_s))
    assert Drift(25, rests_below_deg=25).taken_from(travel_deg)[-1] == pytest.approx(80, abs=6)


def test_a_start_that_was_set_in_a_rest_does_not_lower_the_limit():
    rest = marked("start_here", HANGING) + marked("start_here", BENT)
    session = Session(marked("begin", BENT) + CURLS + rest + CURLS, limit_deg=60)
    assert (len(session.stored().limit.passes), session.said()[-1].limit_passes) == (0, 0)


def test_a_lower_start_that_repetitions_set_out_from_is_kept():
    script = marked("begin", at(45)) + marked("start_here") + lifts(3)
    script += marked("start_here", at(45)) + lifts(2, 135, 45)
    assert Session(script).passes() == (2, 2)


def test_an_exercise_of_its_own_that_begins_half_raised_is_in_doubt():
    script = scripts.still(2) + marked("begin", at(50)) + lifts(2, 140, 50)
    limit = Session(script).stored().limit
    assert (len(limit.passes), "arm raised" in limit.doubt) == (2, True)


def test_an_exercise_of_its_own_may_begin_on_the_table():
    assert Session(scripts.still(2) + marked("begin", BENT) + CURLS, limit_deg=60).passes() == (
        0,
        0,
    )


def test_a_first_lift_that_ends_at_the_real_start_is_getting_into_position():
    script = scripts.still(1).move(at(100), 1.2).move(at(45), 1.2) + lifts(5, 135, 45)
    assert not Session(script).stored().limit.passes


@pytest.mark.parametrize(("to_deg", "passes"), [(140, 3), (90, 0)])
def test_the_forearm_is_judged_once_the_upper_arms_sensor_has_died(to_deg, passes):
    session = Session(BEGINNING + lifts(3) + lifts(3, to_deg), "joint")
    early = only(session.recording, lambda time_s: time_s < session.run.time_s[-1] - 9.5)
    session.recording = Recording(
        session.recording.tracks | {"upper_arm": early.tracks["upper_arm"]}
    )
    limit = session.stored().limit
    assert (len(limit.passes), "silent" in (limit.doubt or "")) == (passes, bool(passes))


def test_lifts_that_are_taken_for_an_unannounced_calibration_are_passes_in_doubt():
    bends = scripts.repetitions(Posture(elbow_flexion=100), 3)
    script = scripts.still(4) + lifts(5, 140) + bends + scripts.still(5)
    limit = Session(script, name="shoulder_flexion", wear=ARM).stored().limit
    assert (len(limit.passes), "calibration" in limit.doubt) == (5, True)
