import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.quaternions import angle_between_rad, continuous, steps_rad, vertical

POSES = Rotation.random(200, rng=0)


def test_steps_and_the_vertical_agree_with_scipy():
    quat = continuous(POSES.as_quat(scalar_first=True))
    np.testing.assert_allclose(steps_rad(quat), (POSES[:-1].inv() * POSES[1:]).as_rotvec())
    np.testing.assert_allclose(vertical(quat), POSES.inv().apply([0, 0, 1]))


def test_a_continuous_turn_is_measured_past_180_degrees():
    turn_rad = np.radians(np.arange(300))
    poses = POSES[0] * Rotation.from_rotvec(np.outer(turn_rad, [0.6, 0, 0.8]))
    quat = continuous(poses.as_quat(canonical=True, scalar_first=True))
    np.testing.assert_allclose(angle_between_rad(quat[:1], quat), turn_rad, atol=1e-9)
