"""Ways to find a segment's outward axis, which fixes how its sensor is turned round the limb.

Each gives a vector in the sensor's axes, or None if the takes do not show it.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.body.geometry import across, towards
from homereach.motion.body.segments import HAND, TRUNK, UPPER_ARM, Movement
from homereach.motion.calibration.headings import handed_over, heading_by_field, shoulder_heading
from homereach.motion.calibration.takes import Takes, mean_up, turning
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats

_TABLE_PRONATION_RAD = np.radians(80)
_LEAST_TURN_DEG = 12


def by_flexion(takes: Takes, sensor: str, movement: Movement, long: Floats) -> Floats | None:
    """The axis of a forward swing, signed by the way that the segment tipped from the pose."""
    motion = takes.of(sensor, movement)
    if motion is None or (turn := turning(motion)).range_deg < _LEAST_TURN_DEG:
        return None
    tipped = np.cross(mean_up(motion), takes.up(sensor))
    axis = towards(turn.axis, -tipped if movement is Movement.TRUNK_FLEXION else tipped)
    return _if_across(axis, long)


def by_table(takes: Takes, sensor: str, long: Floats) -> Floats | None:
    """With the palm on a table, the back of the hand is up."""
    up = _if_across(takes.up(sensor), long)
    if up is None:
        return None
    return np.asarray(
        np.sin(_TABLE_PRONATION_RAD) * up + np.cos(_TABLE_PRONATION_RAD) * np.cross(up, long)
    )


def by_pronation(takes: Takes, sensor: str, long: Floats) -> Floats | None:
    """Halfway between palm up and palm down, the thumb is up."""
    motion = takes.of(sensor, Movement.FOREARM_PRONATION)
    thumb = None if motion is None else _if_across(mean_up(motion), long)
    return None if thumb is None else np.cross(thumb, long)


def by_wrist(takes: Takes, long: Floats, guess: Floats | None) -> Floats | None:
    """The wrist bends about the line to the thumb, and is shown with palm down or thumb up."""
    motion = takes.of(HAND, Movement.WRIST_FLEXION)
    thumb = None if motion is None else _if_across(turning(motion).axis, long)
    if motion is None or thumb is None:
        return None
    back = np.cross(thumb, long)
    score = mean_up(motion) @ (back + thumb) + (0 if guess is None else 0.3 * guess @ back)
    return np.sign(score) * back if abs(score) > 0.15 else None


def by_field(takes: Takes, sensor: str, other: str, other_axis: Floats) -> Floats | None:
    """In the pose two segments face alike, and the magnetometers relate their sensors."""
    own, others = takes.pose[sensor], takes.pose[other]
    return handed_over(other_axis, others, own, heading_by_field(own, others))


def by_raised_arm(takes: Takes, raise_axis: Floats, upper_arm_y: Floats) -> Floats | None:
    """The trunk's axis is the one about which the arm was raised, if their headings are related."""
    take = takes.movements.get(Movement.SHOULDER_FLEXION, {})
    if TRUNK not in take:
        return None
    trunk, arm = take[TRUNK], take[UPPER_ARM]
    return handed_over(raise_axis, arm, trunk, shoulder_heading(trunk, arm, upper_arm_y))


def carried_along(takes: Takes, sensor: str, other: str) -> Floats | None:
    """The matrix from the other sensor's axes to this one's, where the two moved as one."""
    own, others = [takes.up(sensor)[None]], [takes.up(other)[None]]
    for movement, take in takes.movements.items():
        if sensor in take and other in take:
            both = (take[sensor].stretch >= 0) & (take[other].stretch >= 0)
            for vectors, name in ((own, sensor), (others, other)):
                up, spin = take[name].up[both], take[name].spin_rads[both]
                if movement is Movement.WRIST_FLEXION:
                    vectors.append(mean_up(take[name])[None])
                else:
                    vectors.append(np.vstack([up, spin]) / np.sqrt(max(len(up), 1)))
    first, second = np.vstack(own), np.vstack(others)
    if np.linalg.svd(first.T @ second, compute_uv=False)[1] < 0.03:
        return None
    return np.asarray(Rotation.align_vectors(first, second)[0].as_matrix())


def _if_across(vector: Floats, long: Floats) -> Floats | None:
    part = across(vector, long)
    return unit(part) if lengths(part) > 0.5 else None
