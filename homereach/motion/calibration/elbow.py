"""What the elbow tells about the upper arm: where the bone runs, and where the hinge lies."""

from dataclasses import replace

import numpy as np

from homereach.motion.body.evidence import (
    TO_ELBOW_M,
    centre_pull,
    field_pull,
    fit_levers,
)
from homereach.motion.body.geometry import Complexes, X, Y, Z, angle_deg, frame, horizontal, towards
from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.body.segments import FOREARM, LENGTHS_M, TRUNK, UPPER_ARM, Movement
from homereach.motion.calibration.headings import shoulder_acc_ms2
from homereach.motion.calibration.outward_axes import by_flexion
from homereach.motion.calibration.takes import Take, Takes, turning
from homereach.motion.sampling import unit
from homereach.motion.units import Floats

_LARGEST_CORRECTION_DEG = 45
_LARGEST_CARRYING_RAD = np.radians(20)
_FIELD_SPREAD_RAD = np.radians(40)
_HINGE_SPREAD = 0.15
_RAISE_SPREAD_RAD = np.radians(40)  # people raise an arm with the elbow turned in or out
_TAKE_WORTH_S = 4.0  # the errors within a take are alike, so a longer one tells no more
_GRID_RAD = np.radians(np.arange(-180, 180, 2))
_LEAST_CONTRAST = 1.0


def humerus_axis(takes: Takes, upper_arm_y: Floats, forearm_y: Floats) -> Floats:
    """The line from the elbow's centre to the shoulder's, in the upper arm sensor's axes.

    A hanging upper arm is some 10° off the vertical. While it swings, the forearm's sensor shows
    how the elbow accelerates, and so where that is. A slow swing leaves the pose's axis as it is.
    """
    raising = takes.movements.get(Movement.SHOULDER_FLEXION, {})
    if FOREARM not in raising:
        return upper_arm_y
    fits: list[tuple[Motion, Motion, Floats | float]] = []
    for movement, take in takes.movements.items():
        if movement is not Movement.TRUNK_FLEXION and _has_elbow(take):
            heading_rad = float(np.angle(_pull(take, upper_arm_y, forearm_y).sum()))
            fits.append((_from_shoulder(take, upper_arm_y), take[FOREARM], heading_rad))
    guess_m = np.stack([-LENGTHS_M[UPPER_ARM] * upper_arm_y, TO_ELBOW_M[1] * forearm_y])
    levers_m, _ = fit_levers(fits, guess_m)
    axis = -unit(levers_m[0])
    return axis if angle_deg(axis, upper_arm_y) < _LARGEST_CORRECTION_DEG else upper_arm_y


def carrying_angle_rad(takes: Takes, forearm_y: Floats) -> float:
    """How far the forearm points outwards of the plane in which it bends."""
    hinge = by_flexion(takes, FOREARM, Movement.ELBOW_FLEXION, forearm_y)
    if hinge is None or (bending := takes.of(FOREARM, Movement.ELBOW_FLEXION)) is None:
        return 0.0
    outward = -towards(turning(bending).axis, hinge) @ forearm_y
    return float(np.clip(np.arcsin(outward), 0, _LARGEST_CARRYING_RAD))


def hinge_axis(
    takes: Takes, upper_arm_y: Floats, forearm_y: Floats, carrying_rad: float, guess: Floats | None
) -> Floats | None:
    """The outward axis of the upper arm about which the elbow bends forwards and not sideways."""
    axes = frame(upper_arm_y, guess)
    cost = np.zeros(len(_GRID_RAD))
    for take in filter(_has_elbow, takes.wholes):
        cost += _hinge_costs(take, axes, forearm_y, carrying_rad).min(axis=0)
    if guess is not None:
        cost -= np.cos(_GRID_RAD) / _RAISE_SPREAD_RAD**2
    likelihood = np.exp(cost.min() - cost)
    best = int(cost.argmin())
    elsewhere = np.cos(_GRID_RAD - _GRID_RAD[best]) < 0
    if guess is None and cost[elsewhere].min() - cost[best] < _LEAST_CONTRAST:
        return None
    turn_rad = np.angle(np.sum((likelihood * np.exp(1j * _GRID_RAD))[~elsewhere]))
    return np.asarray(np.sin(turn_rad) * axes[:, X] + np.cos(turn_rad) * axes[:, Z])


def _from_shoulder(take: Take, upper_arm_y: Floats) -> Motion:
    """The upper arm's movement as a sensor at the shoulder's centre would have it."""
    arm = take[UPPER_ARM]
    if TRUNK not in take:
        return replace(arm, acc_ms2=np.zeros_like(arm.acc_ms2))
    return replace(arm, acc_ms2=shoulder_acc_ms2(take[TRUNK], arm, upper_arm_y))


def _has_elbow(take: Take) -> bool:
    return UPPER_ARM in take and FOREARM in take


def _pull(take: Take, upper_arm_y: Floats, forearm_y: Floats) -> Complexes:
    inner, outer = take[UPPER_ARM], take[FOREARM]
    levers_m = np.stack([TO_ELBOW_M[0] * upper_arm_y, TO_ELBOW_M[1] * forearm_y])
    by_centre = centre_pull(inner, outer, levers_m)
    return by_centre + field_pull(inner, outer, _FIELD_SPREAD_RAD)


def _hinge_costs(take: Take, axes: Floats, forearm_y: Floats, carrying_rad: float) -> Floats:
    """A row per heading between the sensors, and a column per turn of the hinge about the bone."""
    both = (take[UPPER_ARM].stretch >= 0) & (take[FOREARM].stretch >= 0)
    if not both.any():
        return np.zeros((1, len(_GRID_RAD)))
    pull = _pull(take, axes[:, Y], forearm_y)[both].mean()
    rows = np.flatnonzero(both)[:: 1 + both.sum() // 60]
    upper_arm, forearm = take[UPPER_ARM].axes[rows] @ axes, take[FOREARM].axes[rows] @ -forearm_y
    turned = np.exp(1j * (_GRID_RAD + np.angle(pull)))[:, None] * horizontal(forearm)
    ahead, outward = (
        (horizontal(upper_arm[..., axis]).conj() * turned).real
        + upper_arm[:, 2, axis] * forearm[:, 2]
        for axis in (X, Z)
    )
    # After a turn t of the hinge, the real part of `pointing * exp(-it)` is the sideways share of
    # the forearm's direction, and the imaginary part its forward share.
    pointing, unturn = outward + 1j * ahead, np.exp(-1j * _GRID_RAD)
    mean = pointing.mean(axis=1)[:, None] * unturn
    squared = np.mean(np.abs(pointing) ** 2, axis=1)[:, None] / 2
    squared = squared + (np.mean(pointing**2, axis=1)[:, None] * unturn**2).real / 2
    misfit = squared - 2 * np.sin(carrying_rad) * mean.real + np.minimum(mean.imag, 0) ** 2
    per_second = 0.5 * misfit / _HINGE_SPREAD**2 - abs(pull) * np.cos(_GRID_RAD)[:, None]
    return np.asarray(per_second * min(_TAKE_WORTH_S, both.sum() * STEP_S))
