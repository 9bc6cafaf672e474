"""What each joint can and cannot do, and how much each sign of its heading counts."""

from dataclasses import dataclass

import numpy as np

from homereach.motion.body.evidence import (
    TO_ELBOW_M,
    TO_WRIST_M,
)
from homereach.motion.body.geometry import X, Y, Z
from homereach.motion.body.segments import FOREARM, GIRDLE, UPPER_ARM
from homereach.motion.calibration import Calibration
from homereach.motion.joints.heading import Limit


@dataclass(frozen=True)
class Joint:
    """Spreads are standard deviations over a second: the wider, the less a source counts."""

    field_spread_deg: float
    neutral_spread_deg: float  # for want of anything else, a joint is near its resting position
    start_spread_deg: float  # and nearer still when the recording begins
    limits: tuple[Limit, ...] = ()
    # From each sensor along its bone to the joint's centre, as a first guess. The shoulder has
    # none: its blade slides, so its centre is not fixed to the chest.
    levers_m: tuple[float, float] | None = None
    resting_twist_deg: float = 0.0
    carrying_deg: float | None = None  # of a hinge, whose axis each session refines


def joint_above(segment: str, calibration: Calibration) -> Joint:
    if segment == GIRDLE:
        return Joint(field_spread_deg=40, neutral_spread_deg=15, start_spread_deg=15)
    if segment == UPPER_ARM:
        return Joint(
            field_spread_deg=15,
            neutral_spread_deg=150,
            start_spread_deg=10,
            limits=(Limit(X, Y, -1, 0.87, 0.1), Limit(Z, Y, -1, 0.7, 0.1)),  # clear of the body
            resting_twist_deg=calibration.resting_rotation_deg,
        )
    if segment == FOREARM:
        # A segment's y points up the limb, so the cosines with it have the opposite sign.
        sideways = -np.sin(np.radians(calibration.carrying_angle_deg))
        return Joint(
            field_spread_deg=40,
            neutral_spread_deg=200,
            start_spread_deg=40,
            limits=(Limit(Z, Y, sideways, sideways, 0.35), Limit(X, Y, -1, 0.15, 0.1)),  # a hinge
            levers_m=TO_ELBOW_M,
            carrying_deg=calibration.carrying_angle_deg,
        )
    return Joint(
        field_spread_deg=40,
        neutral_spread_deg=60,
        start_spread_deg=60,
        # A wrist does not twist, nor bend past a right angle.
        limits=(Limit(X, Z, 0, 0, 0.2), Limit(X, X, 0.6, 1, 0.2), Limit(Y, Y, 0, 1, 0.2)),
        levers_m=TO_WRIST_M,
    )
