"""From the takes to the segments' frames, by the best source that each axis has."""

from dataclasses import dataclass, field

import numpy as np

from homereach.motion.body.geometry import across
from homereach.motion.body.segments import FOREARM, GIRDLE, HAND, TRUNK, UPPER_ARM, Movement, Pose
from homereach.motion.calibration import outward_axes as outward
from homereach.motion.calibration.elbow import carrying_angle_rad, hinge_axis, humerus_axis
from homereach.motion.calibration.long_axes import lower_arm_axis
from homereach.motion.calibration.takes import Takes
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats


@dataclass
class Fit:
    """Axes by sensor, in its own coordinates. One that could not be found is absent or None."""

    long: dict[str, Floats] = field(default_factory=dict)
    outward: dict[str, Floats | None] = field(default_factory=dict)
    carrying_rad: float = 0.0
    resting_rotation_rad: float = 0.0


def fit_axes(takes: Takes, pose: Pose) -> Fit:
    fit = Fit()
    for sensor in takes.pose:
        lower = sensor in (FOREARM, HAND)
        axis = lower_arm_axis(takes, sensor, pose) if lower else takes.up(sensor)
        if axis is not None:
            fit.long[sensor] = axis
    if UPPER_ARM in fit.long:
        _fit_upper_arm(takes, fit)
    if TRUNK in fit.long:
        _fit_trunk(takes, fit)
    if GIRDLE in fit.long:
        leaning = outward.by_flexion(takes, GIRDLE, Movement.TRUNK_FLEXION, fit.long[GIRDLE])
        fit.outward[GIRDLE] = _first(leaning, _as_in_pose(takes, fit, GIRDLE, TRUNK))
    for sensor in (FOREARM, HAND):
        if sensor in fit.long:
            fit.outward[sensor] = _guess_lower_arm(takes, fit, sensor, pose)
    if HAND in fit.long:
        _fit_wrist(takes, fit, pose)
    # A segment that is turned about its long axis tells nothing of its facing.
    for sensor, axis in fit.outward.items():
        if axis is not None and lengths(across(axis, fit.long[sensor])) < 0.3:
            fit.outward[sensor] = None
    return fit


def _fit_upper_arm(takes: Takes, fit: Fit) -> None:
    if FOREARM in fit.long:
        fit.long[UPPER_ARM] = humerus_axis(takes, fit.long[UPPER_ARM], fit.long[FOREARM])
    long = fit.long[UPPER_ARM]
    guess = hinge = _first(
        outward.by_flexion(takes, UPPER_ARM, Movement.SHOULDER_FLEXION, long),
        outward.by_flexion(takes, UPPER_ARM, Movement.TRUNK_FLEXION, long),
    )
    if FOREARM in fit.long:
        fit.carrying_rad = carrying_angle_rad(takes, fit.long[FOREARM])
        hinge = hinge_axis(takes, long, fit.long[FOREARM], fit.carrying_rad, guess)
    fit.outward[UPPER_ARM] = hinge
    if guess is not None and hinge is not None:
        fit.resting_rotation_rad = float(np.arctan2(np.cross(guess, hinge) @ long, guess @ hinge))


def _fit_trunk(takes: Takes, fit: Fit) -> None:
    axis = outward.by_flexion(takes, TRUNK, Movement.TRUNK_FLEXION, fit.long[TRUNK])
    if axis is None and UPPER_ARM in fit.long:
        long = fit.long[UPPER_ARM]
        raise_axis = outward.by_flexion(takes, UPPER_ARM, Movement.SHOULDER_FLEXION, long)
        axis = None if raise_axis is None else outward.by_raised_arm(takes, raise_axis, long)
    fit.outward[TRUNK] = _first(axis, _as_in_pose(takes, fit, TRUNK, UPPER_ARM))


def _guess_lower_arm(takes: Takes, fit: Fit, sensor: str, pose: Pose) -> Floats | None:
    long = fit.long[sensor]
    if pose is Pose.SEATED:
        return outward.by_table(takes, sensor, long)
    return _first(
        _as_in_pose(takes, fit, sensor, UPPER_ARM),
        outward.by_flexion(takes, sensor, Movement.TRUNK_FLEXION, long),
        outward.by_flexion(takes, sensor, Movement.SHOULDER_FLEXION, long),
        outward.by_flexion(takes, sensor, Movement.ELBOW_FLEXION, long),
        outward.by_pronation(takes, sensor, long),
    )


def _fit_wrist(takes: Takes, fit: Fit, pose: Pose) -> None:
    """The hand cannot twist on the forearm, so whichever is known better settles the other."""
    to_hand = outward.carried_along(takes, HAND, FOREARM) if FOREARM in fit.long else None
    if to_hand is not None and pose is Pose.HANGING:
        # The wrist is straight in the pose, so the hand is as far off vertical as the forearm.
        fit.long[HAND] = unit(fit.long[HAND] + to_hand @ (fit.long[FOREARM] - takes.up(FOREARM)))
    by_wrist = outward.by_wrist(takes, fit.long[HAND], fit.outward[HAND])
    if by_wrist is not None:
        fit.outward[HAND] = by_wrist
        if to_hand is not None:
            fit.outward[FOREARM] = to_hand.T @ by_wrist
    elif to_hand is not None and (forearm := fit.outward[FOREARM]) is not None:
        fit.outward[HAND] = to_hand @ forearm


def _as_in_pose(takes: Takes, fit: Fit, sensor: str, other: str) -> Floats | None:
    axis = fit.outward.get(other)
    return None if axis is None else outward.by_field(takes, sensor, other, axis)


def _first(*axes: Floats | None) -> Floats | None:
    return next((axis for axis in axes if axis is not None), None)
