import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from homereach.errors import HomereachError
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.taught import measure_taught, teach
from homereach.simulate.arm import HANGING, Person, Posture, Script, Wear, scripts, simulate
from tests.support.taught import ABDUCTED, ARM, Day, monday, only, tuesday

BENT = Posture(elbow_flexion=90)
CHEST = replace(ARM, sensors=("trunk", *ARM.sensors))


def done(target=ABDUCTED, count=2, **timing):
    return scripts.repetitions(target, count, **{"hold_s": 2, "rest_s": 1} | timing)


def figures(session, name):
    return [getattr(each, name) for each in session.repetitions]


def uncalibrated(script, wear=ARM):
    return simulate(script, Person(), wear).recording


@pytest.mark.parametrize(("strap_turn_deg", "side"), [(45, "right"), (-45, "left")])
@pytest.mark.parametrize(
    ("sensor", "start", "target", "range_deg", "move_s"),
    [
        ("upper_arm", HANGING, ABDUCTED, 90, 1.5),
        ("forearm", BENT, BENT.but(shoulder_rotation=-50), 50, 1.0),
        ("forearm", BENT, BENT.but(forearm_pronation=70), 70, 3.0),
        ("forearm", HANGING, Posture(elbow_flexion=10), 10, 6.0),
        ("upper_arm", Posture(shoulder_flexion=-40), Posture(shoulder_flexion=165), 205, 2.5),
    ],
)
def test_taught_on_monday_it_works_on_tuesday_with_the_strap_turned(
    strap_turn_deg, side, sensor, start, target, range_deg, move_s
):
    script = done(target, 3, start=start, move_s=move_s, hold_s=3, rest_s=1.5)
    day = tuesday(script, strap_turn_deg, side=side, tremor_deg=1)
    session = day.measured(monday(target, start, sensor, side, move_s))
    assert figures(session, "range_deg") == pytest.approx([range_deg] * 3, abs=2)
    assert figures(session, "target_hold_s") == pytest.approx([3] * 3, abs=0.2)
    assert figures(session, "start_hold_s")[1:] == pytest.approx([1.5] * 2, abs=0.2)
    assert figures(session, "verdict") == ["correct"] * 3
    assert session.summary.greatest_plane_error_deg < 6


def test_teaching_takes_range_pace_and_hold_from_what_was_shown():
    exercise = monday()
    assert exercise.arc.range_deg == pytest.approx(90, abs=1)
    assert (exercise.stroke_s, exercise.target_hold_s) == pytest.approx((1.5, 2), abs=0.15)


def test_a_move_to_the_target_is_enough_to_teach():
    recording = uncalibrated(scripts.still(2) + scripts.still(2, ABDUCTED))
    assert teach(recording, sensor="upper_arm").arc.range_deg == pytest.approx(90, abs=1)


def test_stillness_teaches_nothing():
    with pytest.raises(UnusableRecordingError, match="No exercise was shown"):
        teach(uncalibrated(scripts.still()), sensor="forearm")


@pytest.mark.parametrize(
    ("script", "verdict"),
    [
        (done(Posture(shoulder_abduction=60)), "too_small"),
        (done(Posture(shoulder_abduction=105)), "too_large"),
        (done(move_s=0.6), "too_fast"),
        (done(move_s=4), "too_slow"),
    ],
)
def test_each_fault_gets_its_verdict(script, verdict):
    session = tuesday(script).measured(monday())
    assert figures(session, "verdict") == [verdict] * 2
    assert figures(session, "overextended") == [verdict == "too_large"] * 2
    assert figures(session, "holds_met") == [verdict in ("too_fast", "too_slow")] * 2


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize(
    ("taught", "strayed", "correction"),
    [
        (ABDUCTED, Posture(shoulder_abduction=78, shoulder_flexion=45), "back"),
        (ABDUCTED, Posture(shoulder_abduction=78, shoulder_flexion=-45), "forward"),
        (Posture(shoulder_flexion=90), Posture(shoulder_flexion=78, shoulder_abduction=45), "in"),
        (ABDUCTED, ABDUCTED.but(shoulder_rotation=60), "turn_out"),
    ],
)
def test_a_wrong_plane_is_seen_through_a_turned_strap_and_put_right(
    side, taught, strayed, correction
):
    session = tuesday(done(strayed), 30, side=side).measured(monday(taught, side=side))
    assert figures(session, "verdict") == ["off_plane"] * 2
    assert figures(session, "correction") == [correction] * 2
    swing_deg = 0 if correction == "turn_out" else 30
    assert session.summary.mean_plane_error_deg == pytest.approx(swing_deg, abs=3)


def test_another_exercise_altogether_is_not_counted_and_the_reason_is_given():
    session = tuesday(done(Posture(shoulder_flexion=70))).measured(monday())
    assert session.summary.reps == 0
    assert "another direction" in session.warnings[0]


def test_a_calibration_from_another_recording_serves_for_teaching():
    day = Day.of(done())
    assert teach(day.exercising, day.calibration).arc.body_forward == pytest.approx(
        monday().arc.body_forward, abs=0.03
    )


def test_a_harmless_twist_is_no_plane_error_except_in_the_published_figures():
    day = tuesday(done(ABDUCTED.but(forearm_pronation=30)))
    first = day.measured(monday(sensor="forearm")).repetitions[0]
    assert (first.range_deg, first.twist_deg) == pytest.approx((90, 30), abs=2)
    assert (first.verdict, first.plane_error_deg < 3) == ("correct", True)
    assert first.published.plane_error_deg > 25
    assert first.published.hold_s > first.target_hold_s + 0.8


def test_without_a_calibration_the_range_is_measured_and_the_plane_is_not_judged():
    session = measure_taught(tuesday(done(), 45).exercising, monday())
    assert figures(session, "range_deg") == pytest.approx([90, 90], abs=1.5)
    assert figures(session, "plane_error_deg") == [None, None]
    assert "cannot be judged" in session.warnings[0]


def test_a_strap_that_has_not_moved_needs_no_calibration():
    exercise = teach(uncalibrated(done()))
    strayed = uncalibrated(done(Posture(shoulder_abduction=78, shoulder_flexion=45)))
    session = measure_taught(strayed, exercise, strap_unmoved=True)
    assert figures(session, "correction") == ["as_shown"] * 2


@pytest.mark.parametrize("calibrated", [True, False])
def test_with_a_chest_sensor_leaning_back_adds_no_range(calibrated):
    raised, cheating = Posture(shoulder_flexion=90), Posture(shoulder_flexion=65, trunk_flexion=-25)
    if calibrated:
        exercise = monday(raised, chest="trunk")
        day = tuesday(done(cheating), wear=CHEST)
        with_chest, alone = day.measured(exercise), day.measured(monday(raised))
    else:
        wear = replace(CHEST, magnetometer=True)
        exercise = teach(uncalibrated(done(raised), wear), reference_sensor="trunk")
        recording = uncalibrated(done(cheating), wear)
        with_chest = measure_taught(recording, exercise)
        alone = measure_taught(Recording({"upper_arm": recording.tracks["upper_arm"]}), exercise)
        assert "chest sensor was not used" in alone.warnings[-1]
    assert (with_chest.summary.rom_deg, alone.summary.rom_deg) == pytest.approx((65, 90), abs=3)


def test_a_gap_costs_only_the_repetition_that_it_falls_in():
    day = tuesday(done(count=4))
    top_s = day.run.phases_named("hold")[-3].start_s + 1
    broken = only(day.exercising, lambda time_s: abs(time_s - top_s) > 0.5)
    session = measure_taught(broken, monday(), day.calibration)
    assert figures(session, "range_deg") == pytest.approx([90] * 3, abs=1.5)
    assert len(session.gaps) == 1


def test_drift_of_the_heading_does_not_grow_into_a_plane_error():
    wear = Wear(sensors=("upper_arm",), magnetometer=False)
    recording = simulate(done(count=30, hold_s=0, rest_s=0), Person(tremor_deg=1), wear).recording
    track = recording.tracks["upper_arm"]
    drifting = Recording({"upper_arm": replace(track, gyr=np.add(track.gyr, [0, 0.008, 0]))})
    session = measure_taught(drifting, teach(uncalibrated(done(), wear)), strap_unmoved=True)
    assert figures(session, "verdict") == ["correct"] * 30


def test_a_start_pose_that_is_never_taken_is_reported_and_can_be_set_by_hand():
    raised = Posture(shoulder_abduction=45)
    day = tuesday(Script(raised).hold(1) + done(Posture(shoulder_abduction=135), start=raised))
    from_s = day.run.phases_named("out")[-2].start_s - 1.5
    recording = only(day.exercising, lambda time_s: time_s > from_s)
    unset = measure_taught(recording, monday(), day.calibration)
    assert (unset.summary.reps, unset.summary.rom_deg) == (0, None)
    assert "never in the taught start pose" in unset.warnings[0]
    session = measure_taught(recording, monday(), day.calibration, starts_s=[from_s + 1])
    assert figures(session, "range_deg") == pytest.approx([90, 90], abs=2)
    # Either way, the safe limit holds from the start that was taught.
    assert figures(session, "verdict") == ["too_large"] * 2
    for each in (unset, session):
        assert [one.peak_deg for one in each.limit_passes] == pytest.approx([135, 135], abs=3)
    assert ("gravity alone" in unset.limit_doubts[0], session.limit_doubts) == (True, ())


def test_the_summary_sets_what_was_done_beside_what_was_prescribed():
    script = (
        done() + done(Posture(shoulder_abduction=45), 1) + done(Posture(shoulder_abduction=108), 1)
    )
    session = tuesday(script).measured(monday().prescribe(repetitions=3, sets=2))
    summary = json.loads(
        json.dumps(asdict(replace(session, time_s=(), angle_deg=())), allow_nan=False)
    )["summary"]
    expected = {"reps": 4, "prescribed_reps": 6, "sets": 1, "overextended_reps": 1}
    assert {name: summary[name] for name in expected} == expected
    percents = [summary[f"{which}_percent"] for which in ("least", "mean", "greatest")]
    assert percents == pytest.approx([50, 92.5, 120], abs=1.5)
    assert summary["peak_range_deg"] == pytest.approx(108, abs=1)


def test_the_wrong_arm_or_a_missing_sensor_is_refused():
    day = tuesday(done(count=1))
    with pytest.raises(HomereachError, match="taught on the left arm"):
        day.measured(monday(side="left"))
    with pytest.raises(UnusableRecordingError, match="'hand'"):
        day.measured(monday().prescribe(sensor="hand"))
