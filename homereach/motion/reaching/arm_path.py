"""The arm's way through space, on an even grid between gaps."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from homereach.motion.plausibility import SHORTEST_STRETCH_S
from homereach.motion.recording import stretches_of
from homereach.motion.sampling import even_times, lengths, low_pass, resample, unit
from homereach.motion.units import Floats

# Tremor begins at about 4 Hz, and would keep the speed from ever falling to 5% of its peak.
INTENDED_HZ = 3.0
# For a slow arm 5% is less, so it needs a lower cut-off. It gets one if that leaves its way alone.
_SLOW_HZ = 1.8
_NEGLIGIBLE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class ArmPath:
    """A posture is the directions of upper arm and forearm, side by side.

    Both count, because a reach forwards hardly turns the forearm and a lift to the mouth hardly
    turns the upper arm. A short way between two postures is an angle in radians.
    """

    time_s: Floats
    posture: Floats  # (n, 6)
    wrist_height_m: Floats

    @property
    def period_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0]) / (len(self.time_s) - 1)

    @cached_property
    def intended(self) -> Floats:
        """The posture without tremor."""
        brisk, slow = (low_pass(self.posture, self.period_s, hz) for hz in (INTENDED_HZ, _SLOW_HZ))
        lost_rad = np.quantile(lengths(brisk - slow), 0.99)  # not the filters' own start and end
        return slow if lost_rad < _NEGLIGIBLE_SHARE * lengths(brisk - brisk[0]).max() else brisk

    @cached_property
    def speed_rads(self) -> Floats:
        return self.speed_of(self.intended)

    def speed_of(self, posture: Floats) -> Floats:
        return lengths(np.gradient(posture, self.period_s, axis=0))

    def distance_from(self, posture: Floats, rows: slice = slice(None)) -> Floats:
        return lengths(self.intended[rows] - posture)


def arm_paths(
    time_s: Floats, at_m: Mapping[str, Floats], skip_s: tuple[float, float] | None = None
) -> list[ArmPath]:
    upper_arm, forearm = at_m["elbow"] - at_m["shoulder"], at_m["wrist"] - at_m["elbow"]
    values = np.column_stack([unit(upper_arm), unit(forearm), at_m["wrist"][:, 2]])
    known = np.isfinite(values).all(axis=1)
    if skip_s is not None:
        known &= (time_s < skip_s[0]) | (time_s > skip_s[1])
    time_s, values = time_s[known], values[known]
    if len(time_s) < 2:
        return []
    period_s, paths = float(np.median(np.diff(time_s))), []
    for rows in stretches_of(time_s, period_s):
        if np.ptp(time_s[rows]) >= SHORTEST_STRETCH_S:
            grid_s = even_times(time_s[rows], period_s)
            even = resample(values[rows], time_s[rows], grid_s)
            paths.append(ArmPath(grid_s, even[:, :6], even[:, 6]))
    return paths
