"""The rotation across each joint that has a calibrated sensor on both sides."""

from dataclasses import dataclass, field, replace

import numpy as np

from homereach.motion.body.arm import Arm
from homereach.motion.body.geometry import Z, turn_heading
from homereach.motion.body.motion import Motion
from homereach.motion.body.segments import GIRDLE, PARENTS, TRUNK, UPPER_ARM
from homereach.motion.calibration import Calibration
from homereach.motion.joints.anatomy import joint_above
from homereach.motion.joints.relation import has_compass, relate
from homereach.motion.sampling import unit
from homereach.motion.units import Floats

_NO_TRUNK = "There is no chest sensor, so the trunk is taken as upright and still."
_UNRELATED_TRUNK = (
    "The calibration did not show which way the chest sensor faces, so the shoulder's angles are "
    "taken from the vertical, and a lean in any direction counts as trunk flexion."
)
_NO_COMPASS = (
    "No undisturbed magnetometers relate the arm to the trunk, so the shoulder is taken to begin "
    "and to stay near its resting rotation. The zero of rotation and the split into "
    "flexion and abduction rest on this; elevation and the range of each repetition hardly do."
)


@dataclass
class Chain:
    rotations: dict[str, Floats] = field(default_factory=dict)  # by the joint's outer segment
    facing: set[str] = field(default_factory=set)  # segments whose forward direction is known
    assumptions: list[str] = field(default_factory=list)


def link(arm: Arm, calibration: Calibration, time_s: Floats) -> Chain:
    mountings = {name: m for name, m in calibration.mountings.items() if name in arm.motions}
    motions = {name: arm.motions[name].in_frame(each.frame) for name, each in mountings.items()}
    axes = {name: arm.axes_at(name, time_s) @ each.frame for name, each in mountings.items()}
    chain = Chain(facing={name for name, each in mountings.items() if each.knows_forward})
    if TRUNK in motions:
        chain.rotations[TRUNK] = _without_heading(axes[TRUNK])
    if TRUNK not in chain.facing and motions.keys() & {TRUNK, GIRDLE, UPPER_ARM}:
        chain.assumptions.append(_UNRELATED_TRUNK if TRUNK in motions else _NO_TRUNK)
        motions[TRUNK], axes[TRUNK] = Motion.still(len(arm.time_s)), Motion.still(1).axes
    for outer, inner in PARENTS.items():
        if inner in motions and outer in motions:
            joint = joint_above(outer, calibration)
            if inner == UPPER_ARM and inner not in chain.facing:
                joint = replace(joint, limits=(), carrying_deg=None)
            relation = relate(joint, arm.time_s, motions[inner], motions[outer], time_s)
            turned = turn_heading(axes[outer], relation.heading_rad)
            chain.rotations[outer] = (axes[inner] @ relation.inner_turn).mT @ turned
            if inner in chain.rotations:
                chain.rotations[inner] = chain.rotations[inner] @ relation.inner_turn
    if UPPER_ARM in chain.facing and not has_compass(motions[TRUNK], motions[UPPER_ARM]):
        chain.assumptions.append(_NO_COMPASS)
    return chain


def _without_heading(trunk: Floats) -> Floats:
    up = trunk[:, 2]
    forward = unit(np.cross(up, np.eye(3)[Z]))
    return np.stack([forward, up, np.cross(forward, up)], axis=1)
