"""Clinical angles from a joint's rotation: the outer segment's axes in the inner one's.

All take matrices (n, 3, 3) that are NaN in gaps, and give radians that are NaN there too.
"""

import numpy as np

from homereach.motion.body.geometry import X, Y, Z, runs
from homereach.motion.units import Floats, Mask

# So near the trunk's axis, a slight sway would swing the arm's direction right round.
_POLE_RAD = np.radians(30)
_BEHIND_RAD = np.radians(-135)  # the direction across the back, in which no arm can be raised
_IN_PLANE = np.cos(np.radians(30))


def long_axis_angle(joint: Floats) -> Floats:
    """Between the two segments, whichever way their sensors are turned round them."""
    return np.asarray(np.arctan2(np.hypot(joint[:, X, Y], joint[:, Z, Y]), joint[:, Y, Y]))


def shoulder_angles(joint: Floats) -> dict[str, Floats]:
    elevation = long_axis_angle(joint)
    overhead, hanging = elevation > np.pi - _POLE_RAD, elevation < _POLE_RAD
    direction = np.arctan2(-joint[:, X, Y], -joint[:, Z, Y])  # 0 is outward, π/2 forward
    direction = np.where(overhead, _bridged(direction, overhead), direction)
    # Of the Y-X-Y angles, the twist is the sum of the first and last. Overhead that sum is
    # undefined, but their difference is not.
    twist = np.arctan2(joint[:, X, Z] - joint[:, Z, X], joint[:, X, X] + joint[:, Z, Z])
    difference = np.arctan2(-joint[:, X, Z] - joint[:, Z, X], joint[:, X, X] - joint[:, Z, Z])
    angles = {
        "shoulder_elevation": elevation,
        "shoulder_flexion": elevation * np.clip(np.sin(direction) / _IN_PLANE, -1, 1),
        "shoulder_abduction": elevation * np.clip(np.cos(direction) / _IN_PLANE, -1, 1),
        "shoulder_rotation": unwrapped(np.where(overhead, 2 * direction - difference, twist)),
    }
    if np.any(np.isfinite(elevation) & ~overhead & ~hanging):
        level = _bridged(direction, overhead | hanging)
        angles["shoulder_horizontal_abduction"] = unwrapped(-level, middle_rad=-np.pi / 4)
    return angles


def elbow_angles(joint: Floats) -> tuple[Floats, Floats, Floats]:
    """Z-X-Y: flexion, the outward bend that an elbow cannot change, and pronation."""
    return (
        unwrapped(np.arctan2(-joint[:, X, Y], joint[:, Y, Y]), middle_rad=np.radians(75)),
        np.arcsin(np.clip(-joint[:, Z, Y], -1, 1)),
        unwrapped(np.arctan2(-joint[:, Z, X], joint[:, Z, Z])),
    )


def wrist_angles(joint: Floats) -> tuple[Floats, Floats, Floats]:
    """Flexion, ulnar deviation and twist: the ISB's Z-X-Y, whose Z is the thumb's side, our x."""
    return (
        unwrapped(np.arctan2(joint[:, Z, Y], joint[:, Y, Y])),
        np.arcsin(np.clip(joint[:, X, Y], -1, 1)),
        unwrapped(np.arctan2(joint[:, X, Z], joint[:, X, X])),
    )


def girdle_elevation(joint: Floats) -> Floats:
    return np.asarray(np.arcsin(np.clip(joint[:, Y, Z], -1, 1)))


def trunk_flexion(posture: Floats) -> Floats:
    return unwrapped(np.arctan2(-posture[:, Y, X], posture[:, Y, Y]))


def unwrapped(angle_rad: Floats, middle_rad: float = 0.0) -> Floats:
    """Without jumps between gaps, and by whole turns as near the middle of its range as can be."""
    result = angle_rad.copy()
    for rows in runs(np.where(np.isfinite(angle_rad), 0, -1)):
        turns = np.append(0, np.cumsum(np.round(np.diff(angle_rad[rows]) / (2 * np.pi))))
        smooth = angle_rad[rows] - 2 * np.pi * turns
        result[rows] = smooth - 2 * np.pi * np.round((smooth.mean() - middle_rad) / (2 * np.pi))
    return result


def _bridged(angle_rad: Floats, undefined: Mask) -> Floats:
    """Where a direction is undefined, it goes evenly from its last value to its next."""
    present = np.isfinite(angle_rad)
    known = np.flatnonzero(present & ~undefined)
    if not undefined.any():
        return angle_rad
    if not len(known):
        return np.where(present, np.angle(np.exp(1j * angle_rad[present]).sum()), np.nan)
    # The way round that passes in front of the body is the one that a shoulder allows.
    reachable = (angle_rad[known] - _BEHIND_RAD) % (2 * np.pi) + _BEHIND_RAD
    return np.where(present, np.interp(np.arange(len(present)), known, reachable), np.nan)
