"""The steps from takes to a calibration, however the takes were found."""

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.body.geometry import frame
from homereach.motion.body.segments import Movement, Pose, Side
from homereach.motion.calibration.fit import fit_axes
from homereach.motion.calibration.judge import judge, sound_takes
from homereach.motion.calibration.long_axes import recognise_pose
from homereach.motion.calibration.result import Calibration, Mounting
from homereach.motion.calibration.takes import Takes


def assemble(takes: Takes, side: Side, pose: Pose | None) -> Calibration:
    takes, faults = sound_takes(takes, pose)
    known_pose = pose or recognise_pose(takes)
    pose = known_pose or Pose.HANGING
    fit = fit_axes(takes, pose)
    mountings = {}
    for sensor, long in fit.long.items():
        outward = fit.outward.get(sensor)
        quat = Rotation.from_matrix(frame(long, outward)).as_quat(scalar_first=True)
        mountings[sensor] = Mounting(tuple(quat.tolist()), knows_forward=outward is not None)
    return Calibration(
        side,
        pose,
        mountings,
        tuple(movement for movement in Movement if movement in takes.movements),
        judge(takes, fit, faults, pose_is_known=known_pose is not None),
        carrying_angle_deg=float(np.degrees(fit.carrying_rad)),
        resting_rotation_deg=float(np.degrees(fit.resting_rotation_rad)),
    )
