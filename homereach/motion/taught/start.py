"""Today's start pose, and later poses as turns away from it.

A row of poses holds the moving sensor's quaternion and then, if it is used, the chest's.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.quaternions import vertical
from homereach.motion.sampling import unit
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats


@dataclass(frozen=True, eq=False)
class Start:
    wearing: Wearing  # levelled in this pose
    arm: Rotation
    chest: Rotation | None
    chest_to_arm: Rotation  # from the one sensor's axes to the other's

    @classmethod
    def at(cls, pose: Floats, wearing: Wearing) -> Self:
        arm, wearing = _rotation(pose[:4]), wearing.levelled(up_in(pose[None])[0])
        if len(pose) == 4:
            return cls(wearing, arm, None, Rotation.identity())
        chest = _rotation(pose[4:])
        link = arm.inv() * chest  # right only if both take their heading from the magnetic field
        if wearing.knows_facing:
            link = Rotation.align_vectors(
                np.array([wearing.start_up, wearing.forward]),
                np.array([up_in(pose[None, 4:])[0], wearing.chest_front]),
                weights=[np.inf, 1],
            )[0]
        return cls(wearing, arm, chest, link)

    def turns_to(self, poses: Floats) -> Rotation:
        """start⁻¹ · q(t), less whatever the chest did. Signs are kept, so turns may pass 180°."""
        turns = self.arm.inv() * _rotation(poses[..., :4])
        if self.chest is None:
            return turns
        leaning = self.chest.inv() * _rotation(poses[..., 4:])
        return self.chest_to_arm * leaning.inv() * self.chest_to_arm.inv() * turns

    def heading_rad(self, pose: Floats) -> float:
        """How far the pose is turned from the start about the vertical."""
        return float(self.turns_to(pose).as_rotvec() @ self.wearing.start_up)

    def turned(self, heading_rad: float) -> Self:
        return replace(self, arm=Rotation.from_rotvec([0, 0, heading_rad]) * self.arm)


def up_in(poses: Floats) -> Floats:
    return vertical(unit(poses[:, :4]))


def _rotation(quat: Floats) -> Rotation:
    return Rotation.from_quat(quat, scalar_first=True)
