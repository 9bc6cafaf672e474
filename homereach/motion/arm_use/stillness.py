"""What lying still tells: that a sensor is not worn, and what it reads at rest."""

import numpy as np

from homereach.motion.arm_use.correction import Correction
from homereach.motion.arm_use.seconds import Seconds
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats, Mask

# A waking person does not keep even a paralysed arm within two degrees for this long.
UNWORN_AFTER_S = 1800
# Where the samples end, less is seen of the stillness. Better no figure than a false rest.
LEAST_SEEN_STILL_S = 300

POSE_S = 10
_CELLS_A_G = 2.5
_BETA_DEVIATIONS = 2.96


def is_worn(seconds: Seconds) -> Mask:
    """False in half an hour without a stir. That much on either side of a second decides it."""
    second, stirred = seconds.second, seconds.stirred
    before_s = np.maximum.accumulate(np.where(stirred, second, -np.inf))
    after_s = np.minimum.accumulate(np.where(stirred, second, np.inf)[::-1])[::-1]
    first = np.searchsorted(second, np.maximum(before_s, second - UNWORN_AFTER_S), "right")
    stop = np.searchsorted(second, np.minimum(after_s, second + UNWORN_AFTER_S))
    return np.asarray((after_s - before_s <= UNWORN_AFTER_S) | (stop - first < LEAST_SEEN_STILL_S))


def still_poses(seconds: Seconds, applied: Correction | None = None) -> Floats:
    """Rows of x, y and z as the sensor gave them, and their unrest, all in g."""
    still = seconds[~seconds.stirred]
    _, starts, counts = np.unique(still.second // POSE_S, return_index=True, return_counts=True)
    blocks_g = still.mean_g[starts[counts == POSE_S, None] + np.arange(POSE_S)]
    blocks_g = applied.undone(blocks_g) if applied else blocks_g
    return calmest(np.column_stack([blocks_g.mean(axis=1), lengths(blocks_g.std(axis=1))]))


def calmest(poses: Floats) -> Floats:
    """One pose for each direction, so that a night on the table counts once."""
    poses = poses[np.lexsort(poses.T)]
    cells = np.round(unit(poses[:, :3]) * _CELLS_A_G).astype(int) @ [100, 10, 1]
    return np.asarray(poses[np.unique(cells, return_index=True)[1]])


def beta_at_rest_g(seconds: Seconds) -> float:
    """The intensity that a sensor at rest all but never exceeds."""
    return float(seconds.intensity_g.mean() + _BETA_DEVIATIONS * seconds.intensity_g.std(ddof=1))
