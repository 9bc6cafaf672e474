"""Today's start pose, and later poses as turns away from it.

A row of poses holds the moving sensor's quaternion and then, if it is used, the chest's.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.quaternions import vertical
from homereach.motion.sampling import unit
from homereach.motion.taught.turns import inverse, part_about_rad, product, shortest, turn_about
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats


@dataclass(frozen=True, eq=False)
class Start:
    wearing: Wearing  # levelled in this pose
    arm: Floats
    chest: Floats | None = None
    chest_to_arm: Floats | None = None  # from the one sensor's axes to the other's

    @classmethod
    def at(cls, pose: Floats, wearing: Wearing) -> Self:
        arm, wearing = unit(pose[:4]), wearing.levelled(up_in(pose[None])[0])
        if len(pose) == 4:
            return cls(wearing, arm)
        chest = unit(pose[4:])
        if not wearing.knows_facing:  # then both take their heading from the magnetic field
            return cls(wearing, arm, chest, product(inverse(arm), chest))
        link, _ = Rotation.align_vectors(
            np.array([wearing.start_up, wearing.forward]),
            np.array([up_in(chest[None])[0], wearing.chest_front]),
            weights=[np.inf, 1],
        )
        return cls(wearing, arm, chest, link.as_quat(scalar_first=True))

    def turns_to(self, poses: Floats) -> Floats:
        """start⁻¹ · q(t), less whatever the chest did."""
        turns = product(inverse(self.arm), unit(poses[..., :4]))
        if self.chest is None or self.chest_to_arm is None:
            return turns
        upright_again = product(inverse(unit(poses[..., 4:])), self.chest)
        return product(self.chest_to_arm, upright_again, inverse(self.chest_to_arm), turns)

    def heading_rad(self, pose: Floats) -> float:
        """How far the pose is turned from the start about the vertical."""
        return float(part_about_rad(self.wearing.start_up, shortest(self.turns_to(pose))))

    def with_heading_moved(self, by_rad: float) -> Self:
        return replace(self, arm=product(turn_about(np.array([0.0, 0.0, 1.0]), by_rad), self.arm))


def up_in(poses: Floats) -> Floats:
    return vertical(unit(poses[:, :4]))
