"""Which calibration movement a bout is, if any."""

import numpy as np

from homereach.motion.body.geometry import across, angle_deg, towards
from homereach.motion.body.segments import FOREARM, HAND, MOVERS, TRUNK, UPPER_ARM, Movement
from homereach.motion.calibration.bouts import Bout
from homereach.motion.calibration.takes import Take, mean_up, turning, way_to_pivot_m
from homereach.motion.sampling import lengths

_TWIST_DEG = 40
_WIDEST_TWIST_M = 0.08  # no forearm is so thick, and no sensor so near the elbow
_LEVEL_DEG = 55
_NEAR_POSE_DEG = 35
_CARRIED_ALONG = 0.35  # how far the forearm's speed may differ from the upper arm's


def recognise_movement(motions: Take, pose: slice, bout: Bout) -> Movement | None:
    motion = motions[bout.mover][bout.rows]
    axis, up = turning(motion).axis, mean_up(motions[bout.mover][pose])
    pivot_m = across(way_to_pivot_m(motion), axis)
    twists = angle_deg(towards(axis, up), up) < _TWIST_DEG
    on_the_spot = motion.acc_ms2.any() and lengths(pivot_m) < _WIDEST_TWIST_M
    if bout.mover == FOREARM and (twists or on_the_spot):
        return Movement.FOREARM_PRONATION
    about_level_axis = np.abs(motion.up @ axis).mean() < np.cos(np.radians(_LEVEL_DEG))
    if bout.mover == HAND:
        return Movement.WRIST_FLEXION if FOREARM in motions and not twists else None
    if twists or not about_level_axis:
        return None
    if TRUNK not in motions and pivot_m @ up < -_WIDEST_TWIST_M:  # it swings about the hips
        return Movement.TRUNK_FLEXION
    if bout.mover == UPPER_ARM and not _arm_moves_as_one(motions, pose, bout.rows):
        return None
    return next(movement for movement, mover in MOVERS.items() if mover == bout.mover)


def _arm_moves_as_one(motions: Take, pose: slice, rows: slice) -> bool:
    """With the elbow as it was in the pose: a reach, or a lift from another posture, is not it."""
    if FOREARM not in motions:
        return True
    nearest = np.max(motions[FOREARM].up[rows] @ mean_up(motions[FOREARM][pose]))
    upper_arm, forearm = (lengths(motions[name].spin_rads[rows]) for name in (UPPER_ARM, FOREARM))
    rigid = lengths(forearm - upper_arm) < _CARRIED_ALONG * lengths(upper_arm)
    return bool(rigid and nearest > np.cos(np.radians(_NEAR_POSE_DEG)))
