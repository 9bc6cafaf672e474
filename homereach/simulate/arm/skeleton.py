"""Where each segment is, given the joint angles: a chain of rotation matrices.

A segment's axes, with the arm hanging, are x forward, y up and z to the right. The chain is that of
a right arm; a left arm is its mirror image.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from homereach.motion.units import Floats
from homereach.simulate.arm.person import Person

X, Y, Z = range(3)
_MIRROR = np.diag([1.0, 1.0, -1.0])
_FACING_EAST = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])

# Each segment starts at a joint. In metres and in its own axes: the next joint, and its sensor.
_NEXT_JOINT_AND_SENSOR_M = {
    "trunk": ((0, 0.50, 0), (0.10, 0.38, 0)),
    "shoulder": ((0, 0, 0.18), (0, 0.04, 0.14)),
    "upper_arm": ((0, -0.30, 0), (0, -0.18, 0.045)),
    "forearm": ((0, -0.26, 0), (0, -0.22, 0.025)),
    "hand": ((0, -0.18, 0), (0, -0.06, 0.015)),
}
SEGMENTS = tuple(_NEXT_JOINT_AND_SENSOR_M)


class Placement(NamedTuple):
    """A segment in east-north-up, with the hips at the origin."""

    axes: Floats  # (n, 3, 3)
    sensor_m: Floats  # (n, 3)
    end_m: Floats  # (n, 3)


def turn(axis: int, angle_deg: Floats | float) -> Floats:
    """Right-handed rotation matrices about one coordinate axis."""
    angle = np.radians(angle_deg)
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrices = np.zeros((*np.shape(angle), 3, 3))
    matrices[..., axis, axis] = 1
    matrices[..., first, first] = matrices[..., second, second] = np.cos(angle)
    matrices[..., second, first] = np.sin(angle)
    matrices[..., first, second] = -np.sin(angle)
    return matrices


def humerus_swing_deg(angles_deg: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """The elevation, and its direction: 0° is sideways and 90° forward."""
    forward, sideways = angles_deg["shoulder_flexion"], angles_deg["shoulder_abduction"]
    direction = np.degrees(np.arctan2(forward, sideways))
    return np.hypot(forward, sideways), direction - angles_deg["shoulder_horizontal_abduction"]


def place(angles_deg: Mapping[str, Floats], person: Person) -> dict[str, Placement]:
    mirror = _MIRROR if person.side == "left" else np.eye(3)
    to_world = _FACING_EAST @ turn(Y, person.facing_deg) @ mirror
    joint_m = np.zeros(3)
    placements = {}
    for segment, axes in _right_arm(angles_deg, person.carrying_angle_deg).items():
        in_world = to_world @ axes
        to_end_m, to_sensor_m = (in_world @ np.array(v) for v in _NEXT_JOINT_AND_SENSOR_M[segment])
        # Mirroring the segment's own axes as well keeps them right-handed.
        placements[segment] = Placement(
            in_world @ mirror, joint_m + to_sensor_m, joint_m + to_end_m
        )
        joint_m = placements[segment].end_m
    return placements


def _right_arm(angles: Mapping[str, Floats], carrying_angle_deg: float) -> dict[str, Floats]:
    trunk = turn(Y, angles["trunk_turn"]) @ turn(Z, -angles["trunk_flexion"])
    elevation, direction = humerus_swing_deg(angles)
    twist = turn(Y, angles["shoulder_rotation"] - direction)
    upper_arm = trunk @ turn(Y, direction) @ turn(X, -elevation) @ twist
    elbow = turn(Z, angles["elbow_flexion"]) @ turn(X, -carrying_angle_deg)
    forearm = upper_arm @ elbow @ turn(Y, angles["forearm_pronation"])
    # With the palm to the thigh the wrist flexes about x, and the little finger is at the back.
    wrist = turn(X, angles["wrist_flexion"]) @ turn(Z, -angles["wrist_deviation"])
    return {
        "trunk": trunk,
        "shoulder": trunk @ turn(X, -angles["shoulder_girdle_elevation"]),
        "upper_arm": upper_arm,
        "forearm": forearm,
        "hand": forearm @ wrist,
    }
