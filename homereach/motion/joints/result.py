"""The joint angles of a recording, and the arm as points to draw."""

from dataclasses import dataclass, field

import numpy as np

from homereach.motion.body.geometry import Y, Z
from homereach.motion.body.segments import FOREARM, GIRDLE, HAND, LENGTHS_M, TRUNK, UPPER_ARM, Side
from homereach.motion.units import Floats

_ENDS = {UPPER_ARM: "elbow", FOREARM: "wrist", HAND: "fingertips"}


@dataclass(frozen=True, eq=False)
class JointAngles:
    side: Side
    time_s: Floats  # the samples of `clock_sensor`
    clock_sensor: str
    # NaN where a sensor that the angle needs has a gap; absent if the sensors cannot give it.
    angles_deg: dict[str, Floats]
    assumptions: tuple[str, ...] = ()  # what was taken for granted for want of a sensor
    warnings: tuple[str, ...] = ()  # reasons to doubt the angles
    # Each segment's axes in those of the one above; the trunk's in forward, up and outward.
    rotations: dict[str, Floats] = field(default_factory=dict, repr=False)

    def positions_m(self) -> dict[str, Floats]:
        """The joints of a typical adult in this posture: forward, left and up from the hips.

        The chain ends at the first segment whose direction is not known.
        """
        upright = np.broadcast_to(np.eye(3), (len(self.time_s), 3, 3))
        axes = self.rotations.get(TRUNK, upright)
        points = {"hips": np.zeros((len(axes), 3)), "neck": LENGTHS_M[TRUNK] * axes[..., Y]}
        girdle = axes @ self.rotations.get(GIRDLE, upright)
        end_m = points["shoulder"] = points["neck"] + LENGTHS_M[GIRDLE] * girdle[..., Z]
        for segment, joint in _ENDS.items():
            if segment not in self.rotations:
                break
            axes = axes @ self.rotations[segment]
            end_m = points[joint] = end_m - LENGTHS_M[segment] * axes[..., Y]
        leftward = 1 if self.side is Side.LEFT else -1
        return {name: point[:, [0, 2, 1]] * [1, leftward, 1] for name, point in points.items()}
