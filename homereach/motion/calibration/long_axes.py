"""Each segment's long axis in its sensor's axes, pointing towards the head."""

import numpy as np

from homereach.motion.body.geometry import across, angle_deg, towards
from homereach.motion.body.segments import FOREARM, HAND, Movement, Pose
from homereach.motion.calibration.takes import Takes, mean_up, turning, way_to_pivot_m
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats

_CLEAR_PIVOT_M = 0.08
# How far from the pose's vertical the axis of pronation, or the way to the moving joint, must be.
_SEATED_FROM_DEG = {
    Movement.FOREARM_PRONATION: 55,
    Movement.ELBOW_FLEXION: 55,
    Movement.SHOULDER_FLEXION: 25,
}
_LIFTS = (Movement.ELBOW_FLEXION, Movement.SHOULDER_FLEXION)


def recognise_pose(takes: Takes) -> Pose | None:
    """Seated if the movements show that the forearm lay level; None if they do not show."""
    sensor = next((name for name in (FOREARM, HAND) if name in takes.pose), None)
    if sensor is None:
        return Pose.HANGING  # the two differ only below the elbow
    for movement, seated_from_deg in _SEATED_FROM_DEG.items():
        if (motion := takes.of(sensor, movement)) is None:
            continue
        twists = movement is Movement.FOREARM_PRONATION
        along = turning(motion).axis if twists else way_to_pivot_m(motion)
        if lengths(along) >= _CLEAR_PIVOT_M:
            off_vertical_deg = angle_deg(towards(along, takes.up(sensor)), takes.up(sensor))
            return Pose.SEATED if off_vertical_deg > seated_from_deg else Pose.HANGING
    return None


def lower_arm_axis(takes: Takes, sensor: str, pose: Pose) -> Floats | None:
    """Of the forearm or the hand. On a table, only a movement can show it."""
    up = takes.up(sensor)
    twisting = takes.of(sensor, Movement.FOREARM_PRONATION)
    if pose is Pose.HANGING:
        # A hand is seldom held in line with the axis of pronation.
        return towards(turning(twisting).axis, up) if twisting and sensor == FOREARM else up
    lift = next(filter(None, (takes.of(sensor, movement) for movement in _LIFTS)), None)
    # Lifted from the table, the elbow's end is the lower one.
    to_elbow = None if lift is None else -across(mean_up(lift), up)
    if twisting:
        # From palm down, a forearm can only turn outwards.
        outwards = np.cross(up, mean_up(twisting))
        return towards(turning(twisting).axis, outwards if to_elbow is None else to_elbow)
    if lift is None or to_elbow is None:
        return None
    return unit(across(to_elbow, turning(lift).axis))
