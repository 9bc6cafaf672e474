"""Vectors and rotation matrices. A matrix's columns are the axes of the thing that is turned."""

import numpy as np
from numpy.typing import NDArray

from homereach.motion.sampling import unit
from homereach.motion.units import Floats, Indices

Complexes = NDArray[np.complex128]
X, Y, Z = 0, 1, 2


def horizontal(world_vectors: Floats) -> Complexes:
    """As complex numbers, so that a change of heading is a multiplication."""
    return np.asarray(world_vectors[..., 0] + 1j * world_vectors[..., 1])


def turn_heading(world: Floats, heading_rad: Floats | float) -> Floats:
    """Turn vectors (n, 3) or matrices (n, 3, 3) about the vertical."""
    angle = np.reshape(heading_rad, (-1,) + (1,) * (world.ndim - 2))
    cos, sin = np.cos(angle), np.sin(angle)
    east, north = world[:, 0], world[:, 1]
    return np.stack([cos * east - sin * north, sin * east + cos * north, world[:, 2]], axis=1)


def across(vector: Floats, axis: Floats) -> Floats:
    """The part of a vector at right angles to a unit axis."""
    return np.asarray(vector - (vector @ axis) * axis)


def towards(axis: Floats, hint: Floats) -> Floats:
    """The axis or its opposite, whichever points more like the hint."""
    return axis if axis @ hint >= 0 else -axis


def angle_deg(first: Floats, second: Floats) -> float:
    return float(np.degrees(np.arccos(np.clip(unit(first) @ unit(second), -1, 1))))


def frame(upward: Floats, outward: Floats | None = None) -> Floats:
    """Axes with y along `upward` and z as near `outward` as can be; any z will do without one."""
    y = unit(upward)
    z = unit(across(np.eye(3)[np.abs(y).argmin()] if outward is None else outward, y))
    return np.column_stack([np.cross(y, z), y, z])


def runs(labels: Indices) -> list[slice]:
    """The runs of equal labels, other than negative ones."""
    starts = np.flatnonzero(np.diff(labels, prepend=labels[:1] - 1)).tolist()
    ends = [*starts[1:], len(labels)]
    return [slice(a, b) for a, b in zip(starts, ends, strict=False) if labels[a] >= 0]
