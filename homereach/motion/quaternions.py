"""What SciPy's `Rotation` does not give: turns past 180°, and speed on long arrays.

Quaternions are rows of w, x, y, z. Their signs matter here: see `continuous`.
"""

import numpy as np

from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats


def continuous(quat: Floats) -> Floats:
    """Choose between q and -q so that neighbours are close, and so can be averaged."""
    flips = np.einsum("ij,ij->i", quat[1:], quat[:-1]) < 0
    signs = np.cumprod(np.concatenate([[1.0], np.where(flips, -1.0, 1.0)]))
    return np.asarray(quat * signs[:, None])


def angle_between_rad(first: Floats, second: Floats) -> Floats:
    """The angle of first⁻¹ · second, up to 360° between poses of one continuous series."""
    return np.asarray(4 * np.arctan2(lengths(first - second), lengths(first + second)))


def steps_rad(quat: Floats) -> Floats:
    """The rotation vector from each pose to the next, in the sensor's axes."""
    a, b = quat[:-1], quat[1:]
    axis = a[:, :1] * b[:, 1:] - b[:, :1] * a[:, 1:] - np.cross(a[:, 1:], b[:, 1:])
    return unit(axis) * angle_between_rad(a, b)[:, None]


def vertical(quat: Floats) -> Floats:
    """Which way is up, in the sensor's axes: the last row of the rotation matrix."""
    w, x, y, z = quat.T
    return np.column_stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])
