from dataclasses import replace

import numpy as np
import pytest
import vqf
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from homereach.simulate.arm import PERFECT, Person, Posture, Wear, scripts, simulate

EAST, NORTH, UP = np.eye(3)


def rotations(quats):
    return Rotation.from_quat(quats, scalar_first=True)


@pytest.mark.parametrize(("side", "outward"), [("right", -NORTH), ("left", NORTH)])
@pytest.mark.parametrize(
    ("posture", "first", "second", "forward_out_up"),
    [
        (Posture(), "shoulder", "fingertips", (0, 0, -1)),
        (Posture(shoulder_flexion=90), "shoulder", "elbow", (1, 0, 0)),
        (Posture(shoulder_abduction=90), "shoulder", "elbow", (0, 1, 0)),
        (Posture(elbow_flexion=90), "elbow", "wrist", (1, 0, 0)),
        (Posture(elbow_flexion=90, shoulder_rotation=90), "elbow", "wrist", (0, -1, 0)),
        (Posture(wrist_flexion=90), "wrist", "fingertips", (0, -1, 0)),
        (Posture(wrist_flexion=90, forearm_pronation=90), "wrist", "fingertips", (-1, 0, 0)),
        (Posture(wrist_deviation=90), "wrist", "fingertips", (-1, 0, 0)),
        (Posture(shoulder_girdle_elevation=90), "neck", "shoulder", (0, 0, 1)),
        (Posture(trunk_flexion=90), "elbow", "shoulder", (1, 0, 0)),
    ],
)
def test_each_joint_moves_the_limb_as_its_name_says(
    side, outward, posture, first, second, forward_out_up
):
    joints = simulate(scripts.still(0.1, posture), Person(side, facing_deg=0)).positions_m
    limb = (joints[second] - joints[first])[0]
    expected = np.array(forward_out_up) @ [EAST, outward, UP]
    assert limb / np.linalg.norm(limb) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("side", ["left", "right"])
def test_an_independent_filter_finds_the_true_orientation(side):
    run = simulate(scripts.drinking(2), Person(side), Wear(any_way_round=True, rate_hz=200))
    for name, track in run.recording.tracks.items():
        signals = (np.ascontiguousarray(signal) for signal in (track.gyr, track.acc, track.mag))
        found = vqf.offlineVQF(*signals, 1 / 200)["quat9D"]
        assert (
            np.degrees((rotations(found) * rotations(run.quats[name]).inv()).magnitude()).max() < 3
        )


def test_the_accelerometer_integrates_to_the_path_of_the_hand():
    target = Posture(shoulder_flexion=90)
    run = simulate(scripts.repetitions(target, 1), wear=replace(PERFECT, rate_hz=200))
    acc = rotations(run.quats["hand"]).apply(run.recording.tracks["hand"].acc) - 9.80665 * UP
    speed = cumulative_trapezoid(acc, run.time_s, axis=0)
    height_m = cumulative_trapezoid(speed[:, 2], run.time_s[1:])
    assert height_m.max() == pytest.approx(0.30 + 0.26 + 0.06, abs=0.005)


def test_the_object_moves_only_while_it_is_carried():
    run = simulate(scripts.drinking(2), wear=replace(PERFECT, sensors=("hand", "object")))
    hand, cup = (np.linalg.norm(t.gyr, axis=1) for t in run.recording.tracks.values())
    carried = np.zeros(len(cup), dtype=bool)
    for phase in run.phases:
        carried |= phase.carrying & (phase.start_s <= run.time_s) & (run.time_s <= phase.end_s)
    assert cup[carried] == pytest.approx(hand[carried])
    assert cup[~carried].max() < 1e-6 < hand[~carried].max()


def test_a_clock_that_is_ahead_stamps_the_movement_later():
    script = scripts.repetitions(Posture(shoulder_flexion=90), 1)
    tracks = simulate(script, wear=replace(PERFECT, clock_offset_s={"hand": 0.1})).recording.tracks
    assert tracks["hand"].gyr[5:] == pytest.approx(tracks["forearm"].gyr[:-5], abs=1e-6)


def test_slowness_stretches_moves_but_not_holds():
    script = scripts.repetitions(Posture(elbow_flexion=90), 1, move_s=1, hold_s=2)
    phases = simulate(script, Person(slowness=3)).phases
    durations_s = {phase.name: phase.end_s - phase.start_s for phase in phases}
    assert durations_s == {"rest": 0.5, "out": 3, "hold": 2, "back": 3}


def test_the_trunk_leans_as_the_arm_rises():
    script = scripts.repetitions(Posture(shoulder_flexion=90), 1)
    lean_deg = simulate(script, Person(trunk_compensation_deg=20)).angles_deg["trunk_flexion"]
    assert (lean_deg.min(), lean_deg.max()) == pytest.approx((0, 20))


def test_a_seed_repeats_the_noise_and_the_wear_keeps_the_mounting():
    first, again, other = (simulate(scripts.still(1), seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.recording.tracks["hand"].acc, again.recording.tracks["hand"].acc)
    assert not np.allclose(first.recording.tracks["hand"].acc, other.recording.tracks["hand"].acc)
    assert np.array_equal(first.quats["hand"], other.quats["hand"])
