from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from homereach.motion.calibration import calibrate, find_calibration
from homereach.motion.catalogue import MOTIONS
from homereach.motion.joints import joint_angles
from homereach.motion.orientation import orient_stretches
from homereach.motion.recording import Recording, Track
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate

FIVE = ("trunk", "shoulder", "upper_arm", "forearm", "hand")
WEAR = Wear(sensors=FIVE, any_way_round=True)
BENT, RAISED = Posture(elbow_flexion=90), Posture(shoulder_abduction=90, elbow_flexion=90)
TASK = scripts.drinking(2) + scripts.hand_to_back_of_head(1)
LOWER_ARM = ["elbow_flexion", "forearm_pronation", "wrist_flexion", "wrist_deviation"]


@cache
def calibration(side="right"):
    script = scripts.calibration(scripts.CALIBRATION_MOVEMENTS)
    return find_calibration(simulate(script, Person(side), WEAR).recording, side)


def measure(script=TASK, person=None, **wear):
    person = person or Person()
    run = simulate(script, person, replace(WEAR, **wear), seed=1)
    return run, joint_angles(run.recording, calibration(person.side))


def worst_rmse_deg(run, joints, names):
    errors = (
        joints.angles_deg[name] - np.interp(joints.time_s, run.time_s, run.angles_deg[name])
        for name in names
    )
    return max(np.sqrt(np.nanmean(error**2)) for error in errors)


def keeping(recording, keep, sensors=FIVE):
    tracks = dict(recording.tracks)
    for name in sensors:
        kept = keep(tracks[name].time_s)
        signals = {key: values[kept] for key, values in tracks[name].signals.items()}
        tracks[name] = Track.from_samples(tracks[name].time_s[kept], 50, **signals)
    return Recording(tracks)


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("motion", MOTIONS.values(), ids=MOTIONS)
def test_each_motion_of_the_catalogue_reads_its_usual_range(motion, side):
    start = {
        "arm hanging": Posture(),
        "arm out to the side at shoulder height": Posture(shoulder_abduction=90),
        "forearm supported, palm down": BENT.but(forearm_pronation=80),
    }.get(motion.start, RAISED if motion.id.endswith("raised") else BENT)
    target = start.but(**{motion.angle: motion.sign * motion.usual_range_deg})
    _, joints = measure(scripts.repetitions(target, 2, start=start, hold_s=0.5), Person(side))
    angle_deg = motion.sign * joints.angles_deg[motion.angle]
    assert angle_deg[0] == pytest.approx(0, abs=4)
    assert angle_deg.max() == pytest.approx(motion.usual_range_deg, abs=4)


@pytest.mark.parametrize("sensors", [FIVE[2:3], FIVE[2:4], FIVE[3:], FIVE[:1], FIVE[3:4]])
def test_the_catalogue_knows_which_sensors_give_an_angle(sensors):
    _, joints = measure(sensors=sensors)
    given = {motion.id for motion in MOTIONS.values() if motion.angle in joints.angles_deg}
    assert given == {
        motion.id for motion in MOTIONS.values() if set(motion.sensors) <= set(sensors)
    }


@pytest.mark.parametrize(
    "wear", [{}, {"magnetometer": False}, {"iron": 1.0}, {"clock_offset_s": {"forearm": 0.2}}]
)
def test_a_session_is_right_whatever_the_field_and_the_clocks(wear):
    run, joints = measure(TASK + scripts.repetitions(Posture(shoulder_flexion=90), 3), **wear)
    assert worst_rmse_deg(run, joints, ["shoulder_elevation", *LOWER_ARM]) < 2.5
    assert joints.warnings == ()


def test_compensation_is_told_apart_from_the_shoulder():
    run, joints = measure(person=Person(trunk_compensation_deg=20, shrug_deg=15))
    names = ["trunk_flexion", "shoulder_girdle_elevation", "shoulder_elevation"]
    assert worst_rmse_deg(run, joints, names) < 1.5
    assert joints.assumptions == ()


def test_the_elbow_does_not_drift_in_twenty_minutes_without_a_magnetometer():
    wear = Wear(sensors=FIVE[2:4], magnetometer=False, gyr_bias_walk_rads=0.001, rate_hz=25)
    run = simulate(scripts.calibration() + scripts.drinking(130), wear=wear)
    joints = joint_angles(run.recording, find_calibration(run.recording, "right"))
    error_deg = (joints.angles_deg["elbow_flexion"] - run.angles_deg["elbow_flexion"])[-1500:]
    assert run.time_s[-1] > 20 * 60
    assert np.sqrt(np.mean(error_deg**2)) < 3


def test_a_steady_drift_does_not_bend_the_wrist():
    # With the thumb up, heading and wrist flexion are one and the same turn.
    script = scripts.repetitions(BENT.but(shoulder_rotation=-70), 15, start=BENT, hold_s=3)
    run, joints = measure(script)
    assert worst_rmse_deg(run, joints, ["wrist_flexion"]) < 3


@pytest.mark.parametrize("angle", ["shoulder_flexion", "shoulder_abduction"])
def test_nothing_jumps_as_the_arm_passes_overhead(angle):
    run, joints = measure(scripts.repetitions(Posture(**{angle: 179}), 3, move_s=2))
    for name, angle_deg in joints.angles_deg.items():
        assert np.abs(np.diff(angle_deg)).max() < 5, name
    names = ["shoulder_flexion", "shoulder_abduction", "shoulder_rotation"]
    assert worst_rmse_deg(run, joints, names) < 3


def test_turning_round_moves_no_joint():
    _, joints = measure(scripts.repetitions(Posture(trunk_turn=270), 2, move_s=3))
    assert max(np.abs(angle_deg).max() for angle_deg in joints.angles_deg.values()) < 4


def test_what_is_assumed_for_want_of_a_sensor_is_said():
    _, joints = measure(sensors=FIVE[2:])
    assert "trunk is taken as upright and still" in joints.assumptions[0]
    assert "trunk_flexion" not in joints.angles_deg
    _, joints = measure(magnetometer=False)
    assert ["magnetometers" in sentence for sentence in joints.assumptions] == [True]


def test_a_gap_blanks_only_the_angles_that_need_its_sensor():
    run, _ = measure(magnetometer=False)
    broken = keeping(run.recording, lambda s: (s < 8) | (s > 11), ["forearm"])
    joints = joint_angles(broken, calibration())
    in_gap = (joints.time_s > 8) & (joints.time_s < 11)
    for name in LOWER_ARM:
        assert np.isnan(joints.angles_deg[name][in_gap]).all()
        assert np.isnan(joints.angles_deg[name]).sum() <= in_gap.sum() + 2
    assert np.isfinite(joints.angles_deg["shoulder_elevation"]).all()
    assert worst_rmse_deg(run, joints, LOWER_ARM) < 2.5


def test_a_gap_in_every_sensor_is_not_filled_in():
    run, _ = measure(magnetometer=False)
    joints = joint_angles(keeping(run.recording, lambda s: (s < 8) | (s > 11)), calibration())
    assert np.diff(joints.time_s).max() > 3
    assert worst_rmse_deg(run, joints, LOWER_ARM) < 2.5


@pytest.mark.parametrize("seed", range(12))
def test_ragged_recordings_give_finite_angles_or_gaps(seed):
    rng = np.random.default_rng(seed)
    recording = simulate(scripts.drinking(1), wear=WEAR).recording
    for name in FIVE:
        edges_s = np.sort(rng.uniform(0, 11, rng.integers(1, 8)))
        first_whole = name == "upper_arm"
        recording = keeping(
            recording,
            lambda s, e=edges_s, w=first_whole: (np.searchsorted(e, s) % 2 == 1) | (w & (s < 1.2)),
            [name],
        )
    joints = joint_angles(recording, calibration())
    assert find_calibration(recording, "right") is None
    for angle_deg in joints.angles_deg.values():
        assert len(angle_deg) == len(joints.time_s)
        assert np.nanmax(np.abs(angle_deg)) < 270


def test_a_sensor_without_a_gyroscope_costs_only_its_own_angles():
    run, _ = measure()
    tracks = run.recording.tracks | {"hand": replace(run.recording.tracks["hand"], gyr=None)}
    joints = joint_angles(Recording(tracks), calibration())
    assert "elbow_flexion" in joints.angles_deg
    assert "wrist_flexion" not in joints.angles_deg
    assert "hand sensor was left out" in joints.warnings[0]
    assert "no gyroscope" in joints.warnings[0]


def test_sensors_that_send_only_their_orientation_are_enough():
    run = simulate(scripts.calibration() + TASK, Person("left"), WEAR)
    tracks = {name: Track.from_samples(run.time_s, 50, quat=q) for name, q in run.quats.items()}
    joints = joint_angles(Recording(tracks), find_calibration(Recording(tracks), "left"))
    assert worst_rmse_deg(run, joints, ["shoulder_elevation", *LOWER_ARM]) < 2


def test_a_calibration_of_another_wear_is_doubted():
    _, joints = measure(seed=7)
    assert any("slipped" in warning for warning in joints.warnings)


def test_a_poor_calibration_gives_only_the_angles_that_it_can():
    run, _ = measure()
    pose_only = calibrate(simulate(scripts.still(), wear=WEAR).recording, {}, "right")
    joints = joint_angles(run.recording, pose_only)
    assert set(joints.angles_deg) == {"shoulder_elevation", "elbow_flexion", "trunk_flexion"}
    assert worst_rmse_deg(run, joints, joints.angles_deg) < 3
    assert joints.warnings == ("The calibration should be done again.",)


def test_orientations_may_be_handed_in():
    run, joints = measure()
    known = {
        name: orient_stretches(track, use_magnetometer=False)
        for name, track in run.recording.tracks.items()
    }
    again = joint_angles(run.recording, calibration(), known)
    assert np.array_equal(again.angles_deg["elbow_flexion"], joints.angles_deg["elbow_flexion"])


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_drawn_arm_is_where_the_real_one_was(side):
    run, joints = measure(person=Person(side, facing_deg=0, trunk_compensation_deg=15, shrug_deg=9))
    drawn = joints.positions_m()
    for joint, true_m in run.positions_m.items():
        assert np.linalg.norm(drawn[joint] - true_m, axis=1).max() < 0.04, joint
