"""Where the whole arm keeps still."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import binary_opening, uniform_filter1d

from homereach.motion.body.geometry import runs
from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.sampling import lengths

SHORTEST_POSE_S = 1.5
# Above the sway of someone standing, and below the slowest deliberate movement.
_STILL_RADS = np.radians(5)
_AVERAGING_S = 0.5  # a tremor goes nowhere in this time


def still_spans(motions: Mapping[str, Motion]) -> list[slice]:
    width = round(_AVERAGING_S / STEP_S)
    still = np.all(
        [
            (lengths(uniform_filter1d(motion.spin_rads, width, axis=0)) < _STILL_RADS)
            & (motion.stretch >= 0)
            for motion in motions.values()
        ],
        axis=0,
    )
    lasting = binary_opening(still, np.ones(round(SHORTEST_POSE_S / STEP_S), dtype=bool))
    stretch = sum(motion.stretch for motion in motions.values())
    return runs(np.where(lasting, stretch, -1))
