"""The heading across each joint, from what that joint can and cannot do.

The sensors' own headings are arbitrary and drift. Magnetometers would relate them, but indoors they
are often tens of degrees apart, so they are only one witness among several.
"""

from dataclasses import dataclass

import numpy as np

from homereach.motion.body.evidence import (
    TO_ELBOW_M,
    TO_WRIST_M,
    alike_pull,
    centre_pull,
    field_pull,
    fit_levers,
)
from homereach.motion.body.geometry import Complexes, X, Y, Z
from homereach.motion.body.motion import Motion
from homereach.motion.body.segments import FOREARM, GIRDLE, HAND, UPPER_ARM
from homereach.motion.calibration import Calibration
from homereach.motion.joints.heading import HeadingTracker, Limit
from homereach.motion.units import Floats


@dataclass(frozen=True)
class Joint:
    """Spreads are standard deviations over a second: the wider, the less a source counts."""

    field_spread_deg: float
    neutral_spread_deg: float  # for want of anything else, a joint is near its resting position
    limits: tuple[Limit, ...] = ()
    # From each sensor along its bone to the joint's centre, as a first guess. The shoulder has
    # none: its blade slides, so its centre is not fixed to the chest.
    levers_m: tuple[float, float] | None = None
    resting_twist_deg: float = 0.0


def joint_above(segment: str, calibration: Calibration) -> Joint:
    # A segment's y points up the limb, so the cosines with it have the opposite sign.
    sideways = -np.sin(np.radians(calibration.carrying_angle_deg))
    hinge = (Limit(Z, Y, sideways, sideways, 0.35), Limit(X, Y, -1, 0.15, 0.1))
    clear_of_the_body = (Limit(X, Y, -1, 0.87, 0.1), Limit(Z, Y, -1, 0.7, 0.1))
    no_twist = (Limit(X, Z, 0, 0, 0.2), Limit(X, X, 0.6, 1, 0.2), Limit(Y, Y, 0, 1, 0.2))
    return {
        GIRDLE: Joint(40, 15),
        UPPER_ARM: Joint(15, 150, clear_of_the_body, None, calibration.resting_rotation_deg),
        FOREARM: Joint(40, 200, hinge, TO_ELBOW_M),
        HAND: Joint(40, 60, no_twist, TO_WRIST_M),
    }[segment]


def heading_rad(
    joint: Joint, thinned_s: Floats, inner: Motion, outer: Motion, at_s: Floats
) -> Floats:
    """The turn about the vertical from the outer segment's world into the inner one's."""
    tracker = HeadingTracker(thinned_s, inner, outer, joint.limits)
    pull = field_pull(inner, outer, np.radians(joint.field_spread_deg))
    pull += _neutral_pull(joint, inner, outer)
    if joint.levers_m is None:
        return tracker.at(tracker.solve(pull), at_s)
    levers_m = np.outer(joint.levers_m, np.eye(3)[Y])
    rough_rad = tracker.solve(pull + centre_pull(inner, outer, levers_m))
    levers_m, _ = fit_levers([(inner, outer, rough_rad)], levers_m)
    return tracker.at(tracker.solve(pull + centre_pull(inner, outer, levers_m), rough_rad), at_s)


def _neutral_pull(joint: Joint, inner: Motion, outer: Motion) -> Complexes:
    twist_rad = np.radians(joint.resting_twist_deg)
    cos, sin = np.cos(twist_rad), np.sin(twist_rad)
    forward, outward = outer.axes @ [cos, 0, sin], outer.axes @ [-sin, 0, cos]
    spread_rad = np.sqrt(2) * np.radians(joint.neutral_spread_deg)
    by_forward = alike_pull(inner.axes[..., X], forward, spread_rad)
    return by_forward + alike_pull(inner.axes[..., Z], outward, spread_rad)
