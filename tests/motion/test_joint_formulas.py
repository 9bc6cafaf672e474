import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from homereach.motion.joints import angles
from homereach.motion.joints.drift import Blocks

# The ISB has the forearm palm forward, a quarter turn from palm to the thigh.
TO_ISB = Rotation.from_euler("y", 90, degrees=True)


def random_angles_rad(*limits_deg):
    low, high = np.transpose(limits_deg)
    return np.radians(np.random.default_rng(0).uniform(low, high, (200, len(limits_deg))))


def one_by_one(formula, rotations):
    return np.array([np.ravel(formula(matrix[None])) for matrix in rotations.as_matrix()])


def test_the_elbow_is_z_x_y():
    true = random_angles_rad((-20, 170), (-30, 30), (-110, 110))
    found = one_by_one(angles.elbow_angles, Rotation.from_euler("ZXY", true))
    assert found == pytest.approx(true * [1, -1, 1])


def test_the_wrist_is_z_x_y_in_the_frames_of_the_isb():
    true = random_angles_rad((-100, 100), (-40, 40), (-20, 20))
    joint = TO_ISB * Rotation.from_euler("ZXY", true) * TO_ISB.inv()
    assert one_by_one(angles.wrist_angles, joint) == pytest.approx(true)


def test_the_shoulder_is_a_swing_and_then_a_twist():
    direction, elevation, twist = random_angles_rad((-90, 140), (31, 149), (-100, 100)).T
    joint = Rotation.from_euler("YXY", np.column_stack([direction, -elevation, twist - direction]))
    names = ["shoulder_elevation", "shoulder_rotation", "shoulder_horizontal_abduction"]
    found = one_by_one(lambda m: [angles.shoulder_angles(m)[name] for name in names], joint)
    assert found == pytest.approx(np.column_stack([elevation, twist, -direction]))


def test_a_lift_a_little_off_its_plane_loses_no_range():
    joint = Rotation.from_euler("YXY", [[25, -140, -25]], degrees=True).as_matrix()
    assert np.degrees(angles.shoulder_angles(joint)["shoulder_abduction"]) == pytest.approx(140)


def test_an_angle_runs_on_past_half_a_turn_and_starts_afresh_after_a_gap():
    found = angles.unwrapped(np.radians([100, 170, -170, 170, np.nan, -100]))
    assert np.degrees(found) == pytest.approx([100, 170, 190, 170, np.nan, -100], nan_ok=True)


def test_smoothing_follows_a_steady_drift_to_its_ends_and_a_jump_across_a_gap():
    time_s = np.append(np.arange(0, 100, 0.1), np.arange(110, 200, 0.1))
    blocks = Blocks(time_s, [slice(0, 1000), slice(1000, len(time_s))], 20)
    true_rad = np.radians(0.3 * blocks.middles_s + 60 * (blocks.middles_s > 105))
    found_rad = blocks.smooth(true_rad, np.full(len(true_rad), 10.0))
    assert np.degrees(np.abs(found_rad - true_rad)).max() < 2.5
