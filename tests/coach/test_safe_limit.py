"""The safe limit, units and stars of simulated sessions: on record, and by the live coach."""

from dataclasses import replace

import numpy as np
import pytest

from homereach.motion.recording import Recording, Track
from homereach.motion.session import Known, measure_session
from homereach.outcomes.plans import PlannedExercise
from homereach.simulate.arm import HANGING, PERFECT, SEATED, Posture, Script, scripts
from tests.support.limit_session import BASES, BEGINNING, Session
from tests.support.past_the_limit import (
    ARM,
    ENDING_HIGH,
    FROM_HALF_WAY,
    HESITATING,
    LIMIT_DEG,
    PASSES_IN,
    SETTING_UP,
    USUAL,
    WATCH,
    at,
    changed,
    lifts,
    marked,
    run_of,
)
from tests.support.taught import only

IN_DEGREES = {"gyr": 180 / np.pi}


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("script", "passes"),
    [
        (BEGINNING + HESITATING, 1),
        (BEGINNING + ENDING_HIGH, 1),
        (BEGINNING.move(at(140), 5).hold(1), 1),
        (BEGINNING + FROM_HALF_WAY, 2),
        (BEGINNING + marked("start_here", at(50)) + lifts(2, 140, 50), 2),
        (BEGINNING + USUAL + marked("start_here", at(50)) + lifts(2, 100, 50), 0),
        (marked("begin", at(45)) + marked("start_here") + lifts(2) + lifts(1, 140), 1),
        (Script(at(150)).hold(2) + BEGINNING + USUAL, 0),
    ],
    ids=[
        "hesitating",
        "ending high",
        "nothing counted",
        "start raised",
        "start raised at once",
        "start raised, and within the limit",
        "start lowered",
        "before the beginning",
    ],
)
def test_the_limit_is_judged_on_the_angle(script, passes, basis):
    session = Session(script, basis, tremor_deg=1)
    assert session.passes() == (passes, passes)
    if passes:
        assert session.stored().limit.peak_deg == pytest.approx(140, abs=6)


@pytest.mark.parametrize("basis", BASES[:2])
@pytest.mark.parametrize(("script", "passes"), PASSES_IN.values(), ids=PASSES_IN)
def test_the_limit_is_judged_where_no_beginning_is_marked(script, passes, basis):
    assert Session(script, basis).passes() == (passes, passes)


@pytest.mark.parametrize("basis", ["sensor", "taught", "joint"])
def test_a_session_that_begins_half_raised_keeps_the_limit_of_a_hanging_arm(basis):
    script = scripts.still(2) + marked("begin", at(50)) + lifts(2, 140, 50)
    assert Session(script, basis, name="shoulder_flexion").passes() == (2, 2)


@pytest.mark.parametrize("opening", [BEGINNING, scripts.still(2)])
def test_dips_from_past_the_limit_are_passes(opening):
    script = opening.move(at(140), 6) + lifts(4, 80, 140)
    assert len(Session(script, name="shoulder_flexion").stored().limit.passes) == 5


@pytest.mark.parametrize("bias_rads", [0.06, 0.3])
def test_a_resting_gyroscope_that_drifts_is_no_pass(bias_rads):
    """The larger bias is that of a gyroscope in deg/s, before any movement has shown the unit."""

    def drift(_, signals):
        signals["gyr"] += bias_rads * signals["acc"].mean(axis=0) / 9.8

    session = Session(BEGINNING.hold(20 / bias_rads**0.5), limit_deg=40)
    session.recording = changed(session.recording, drift)
    assert session.passes() == (0, 0)


def test_a_wild_orientation_is_no_pass():
    session = Session(BEGINNING + lifts(3, 100) + lifts(1, 140))
    quat = session.run.quats["forearm"].copy()
    quat[round(25 * session.run.phases_named("out")[0].end_s)] = [0, 1, 0, 0]
    session.recording = Recording({"forearm": Track(session.run.time_s, 25, quat=quat)})
    assert session.passes() == (1, 1)


def test_going_far_back_from_the_start_is_no_pass():
    script = (marked("begin", at(130)) + lifts(4, 170, 130)).move(HANGING, 3).hold(2)
    assert Session(script, limit_deg=60).passes() == (0, 0)


def test_the_target_that_is_shown_from_a_raised_start_is_within_the_limit():
    said = Session(BEGINNING + FROM_HALF_WAY).said(target_deg=90)
    assert (said[20].target_deg, said[-1].target_deg) == (90, pytest.approx(40, abs=3))


def test_a_raised_start_does_not_move_the_limit_of_a_level_arc():
    def turned(deg):
        return Posture(elbow_flexion=90, shoulder_rotation=-deg)

    script = marked("begin", turned(0)) + scripts.repetitions(turned(50), 3, start=turned(0))
    script += marked("start_here", turned(30)) + scripts.repetitions(turned(80), start=turned(30))
    assert Session(script, limit_deg=65).passes() == (5, 5)


@pytest.mark.parametrize("basis", ["sensor", "taught", "joint"])
def test_movement_in_quite_another_direction_is_no_pass(basis):
    sideways = scripts.repetitions(Posture(shoulder_abduction=130), 1)
    assert Session(BEGINNING + lifts(5) + sideways, basis).passes() == (0, 0)


@pytest.mark.parametrize("basis", BASES)
def test_turning_round_is_no_pass(basis):
    script = (BEGINNING + USUAL).move(Posture(trunk_turn=170), 3).hold(2)
    assert not Session(script, basis).stored().limit.passes


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("gap_s", [(-7, -1.5), (-1.7, -1.2)], ids=["the rise", "the top"])
def test_a_pass_beside_a_gap_is_one_pass_and_in_doubt(basis, gap_s):
    session = Session((BEGINNING + ENDING_HIGH).hold(1), basis)
    from_s, until_s = session.run.time_s[-1] + gap_s
    session.recording = only(session.recording, lambda t: (t < from_s) | (t > until_s))
    assert session.passes() == (1, 1)
    assert "missing" in session.stored().limit.doubt


@pytest.mark.parametrize("basis", ["sensor", "taught", "joint"])
@pytest.mark.parametrize(("signal", "value"), [("gyr", 30), ("gyr", -30), ("acc", 150)])
def test_a_knock_at_the_top_is_no_pass(basis, signal, value):
    session = Session(BEGINNING + USUAL + lifts(2, 100), basis)
    top_s = session.run.phases_named("out")[-2].end_s

    def knock(time_s, signals):
        signals[signal][np.searchsorted(time_s, top_s) + np.arange(2)] = value

    session.recording = changed(session.recording, knock)
    assert session.passes() == (0, 0)


def test_a_reach_is_judged_by_its_rise():
    high = Script(SEATED).move(Posture(shoulder_flexion=130), 4).hold(1)
    usual = marked("begin", SEATED) + scripts.reach_and_touch(3)
    for script, passes in ((usual, 0), (usual + high, 1)):
        measures = Session(script, "joint", name="reach_and_touch").stored()
        assert (measures.count.basis, len(measures.limit.passes)) == ("reaching", passes)


def test_a_pass_long_before_a_calibration_is_reported_with_doubt():
    script = (USUAL + lifts(1, 140)).hold(22).move(SEATED, 1).hold(1) + SETTING_UP + USUAL
    known = Known("right", "shoulder_flexion", safe_limit_deg=LIMIT_DEG)
    limit = measure_session(run_of(script, ARM).recording, known).limit
    assert (len(limit.passes), "before the calibration" in limit.doubt) == (1, True)


@pytest.mark.parametrize(
    ("factors", "still_s", "wear"),
    [
        (IN_DEGREES, 1, WATCH),
        (IN_DEGREES, 25, WATCH),
        (IN_DEGREES, 25, replace(PERFECT, sensors=("forearm",))),
        ({"acc": 1 / 9.80665}, 1, WATCH),
        (IN_DEGREES | {"acc": 1 / 9.80665}, 5, WATCH),
    ],
)
def test_other_units_are_converted_live_and_give_no_false_warning(wear, factors, still_s):
    said = Session(scripts.still(still_s) + lifts(5, 91), wear=wear).said(factors=factors)
    assert (said[-1].count, said[-1].last_range_deg) == (5, pytest.approx(91, abs=3))
    assert not any(each.past_safe_limit or each.limit_passes for each in said)


@pytest.mark.parametrize("basis", ["sensor", "taught"])
def test_a_pass_in_degrees_a_second_is_warned_of(basis):
    said = Session(BEGINNING + USUAL + lifts(1, 140), basis).said(factors=IN_DEGREES)
    assert {each.count for each in said if each.past_safe_limit} <= {3, 4}
    assert (said[-1].count, said[-1].limit_passes) == (4, 1)


def test_a_repetition_that_passes_the_limit_or_leans_earns_no_star_live():
    leaning = scripts.repetitions(Posture(shoulder_flexion=90, trunk_flexion=22), 1)
    script = BEGINNING + lifts(2) + leaning + marked("start_here", at(50)) + lifts(1, 140, 50)
    session = Session(script.hold(2), wear=replace(WATCH, sensors=("trunk", "forearm")))
    said = session.said()
    faults = {each.count: each.last_fault for each in said}
    assert faults == {0: None, 1: None, 2: None, 3: "trunk_lean", 4: "safe_limit"}
    assert {each.count for each in said if each.leaning} == {2}
    assert (said[-1].stars, said[-1].start_raised_deg) == (2, pytest.approx(50, abs=3))
    allowed = session.said(PlannedExercise(exercise="Lift", max_trunk_lean_deg=30))
    assert (allowed[-1].stars, any(each.leaning for each in allowed)) == (3, False)
