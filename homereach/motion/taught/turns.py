"""Quaternion arithmetic on rows of w, x, y, z that keeps their signs, and so turns past 180°.

On pieces as short as a repetition, SciPy's `Rotation` took half of the tracker's time.
"""

import numpy as np

from homereach.motion.sampling import lengths
from homereach.motion.units import Floats

_CONJUGATE = np.array([1.0, -1.0, -1.0, -1.0])
# The product of each of 1, i, j, k with each, as a signed number from 1 to 4.
_UNITS = np.array([1, 2, 3, 4, 2, -1, 4, -3, 3, -4, -1, 2, 4, 3, -2, -1])
_PRODUCTS = np.sign(_UNITS)[:, None] * np.eye(4)[np.abs(_UNITS) - 1]


def product(first: Floats, *others: Floats) -> Floats:
    for other in others:
        pairs = first[..., :, None] * other[..., None, :]
        first = pairs.reshape(*pairs.shape[:-2], 16) @ _PRODUCTS
    return first


def inverse(quat: Floats) -> Floats:
    return np.asarray(quat * _CONJUGATE)


def turn_about(axis: Floats, angle_rad: Floats | float) -> Floats:
    half_rad = np.asarray(angle_rad)[..., None] / 2
    return np.concatenate([np.cos(half_rad), np.sin(half_rad) * axis], axis=-1)


def turned(vector: Floats, quat: Floats) -> Floats:
    return product(quat, np.concatenate([[0.0], vector]), inverse(quat))[..., 1:]


def size_rad(quat: Floats) -> Floats:
    """Up to a whole turn."""
    return np.asarray(2 * np.arctan2(lengths(quat[..., 1:]), quat[..., 0]))


def part_about_rad(axis: Floats, quat: Floats) -> Floats:
    """The signed part of a turn that is about the axis, up to a whole turn either way."""
    return np.asarray(2 * np.arctan2(quat[..., 1:] @ axis, quat[..., 0]))


def shortest(quat: Floats) -> Floats:
    """The same pose, reached by at most 180°."""
    return np.asarray(np.copysign(1, quat[..., :1]) * quat)
