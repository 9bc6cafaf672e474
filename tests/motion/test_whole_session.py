"""On the arm model, whose angles are known."""

from dataclasses import replace

import pytest

from homereach.motion.catalogue import MOTIONS
from homereach.motion.quality import Figure
from homereach.motion.session import Basis, Known, measure_session
from homereach.simulate.arm import HANGING, SEATED, Person, Posture, Wear, scripts, simulate

STARTS = {
    "forearm supported": SEATED,
    "elbow at the side": Posture(elbow_flexion=90),
    "arm hanging": HANGING,
    "arm out to the side": Posture(shoulder_abduction=90),
    "upper arm out": Posture(shoulder_abduction=90, elbow_flexion=90),
}


def session(script, side="right", **wear):
    return simulate(scripts.calibration() + script, Person(side=side), Wear(**wear)).recording


def elbow_bends(count=6):
    return scripts.repetitions(Posture(elbow_flexion=100), count)


@pytest.mark.parametrize(("number", "motion"), list(enumerate(MOTIONS.values())), ids=list(MOTIONS))
def test_each_motion_is_counted_on_its_own_joint_without_the_calibration(number, motion):
    start = next(pose for words, pose in STARTS.items() if motion.start.startswith(words))
    range_deg, side = 0.7 * motion.usual_range_deg, ("left", "right")[number % 2]
    target = start.but(**{motion.angle: motion.sign * range_deg})
    recording = session(scripts.repetitions(target, 6, start=start, rest_s=1), side, seed=number)
    measures = measure_session(recording, Known(side, motion.id))
    assert (measures.count.basis, measures.count.reps) == (Basis.JOINT, 6)
    assert measures.count.rom_deg == pytest.approx(range_deg, abs=5)
    assert not measures.doubtful


def test_a_joints_range_leaves_out_what_the_trunk_did():
    script = scripts.repetitions(Posture(shoulder_flexion=60, trunk_flexion=-20), 5)
    measures = measure_session(session(script), Known("right", "shoulder_flexion"))
    assert measures.count.rom_deg == pytest.approx(60, abs=3)


def test_an_unnamed_exercise_is_counted_after_the_calibration():
    measures = measure_session(session(elbow_bends()), Known("right"))
    assert (measures.count.basis, measures.count.reps) == (Basis.SENSOR, 6)


def test_a_session_that_is_only_a_calibration_has_no_repetitions():
    measures = measure_session(simulate(scripts.calibration()).recording, Known("right"))
    assert (measures.count.reps, measures.count.rom_deg) == (0, None)
    assert measures.calibration


def test_without_a_calibration_the_range_is_a_sensors_and_says_so():
    recording, known = simulate(elbow_bends()).recording, Known("right", "elbow_flexion")
    measures = measure_session(recording, known)
    assert (measures.count.basis, measures.count.reps) == (Basis.SENSOR, 6)
    assert "no calibration" in " ".join(measures.warnings)

    earlier = measure_session(session(scripts.still(1)), known).calibration
    measures = measure_session(recording, replace(known, earlier_calibration=earlier))
    assert (measures.count.basis, measures.count.reps) == (Basis.JOINT, 6)
    assert "earlier session" in " ".join(measures.warnings)


def test_an_exercise_is_not_taken_for_the_calibrations_last_movement():
    calibration = scripts.calibration(["shoulder_flexion", "forearm_pronation"])
    recording = simulate(calibration + elbow_bends()).recording
    known = Known("right", "elbow_flexion", starts_s=(simulate(calibration).time_s[-1],))
    assert measure_session(recording, known).count.reps == 6
    assert measure_session(recording, replace(known, starts_s=())).count.reps == 6


def test_reaches_are_the_repetitions_of_a_reaching_task():
    measures = measure_session(
        session(scripts.reach_and_touch(4)), Known("right", "reach_and_touch")
    )
    assert (measures.count.basis, measures.count.reps) == (Basis.REACHING, 4)
    assert measures.count.rom_deg == pytest.approx(70, abs=5)


def test_a_poor_calibration_makes_a_joints_range_doubtful():
    recording = simulate(
        scripts.still(4) + scripts.repetitions(Posture(wrist_deviation=20), 1)
    ).recording
    poor = measure_session(recording, Known("right", calibration_announced=True)).calibration
    assert poor.quality.verdict == "redo"
    known = Known("right", "elbow_flexion", earlier_calibration=poor)
    assert Figure.RANGE in measure_session(simulate(elbow_bends()).recording, known).doubtful


@pytest.mark.parametrize("seed", range(3))
def test_a_tremor_is_not_taken_for_a_faulty_accelerometer(seed):
    person, wear = Person(tremor_deg=0.5), Wear(rate_hz=25, seed=seed)
    script = scripts.calibration() + scripts.repetitions(Posture(elbow_flexion=72), 10)
    recording = simulate(script, person, wear, seed=seed).recording
    assert not measure_session(recording, Known("right", "elbow_flexion")).doubtful
