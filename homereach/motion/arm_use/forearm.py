"""Which way the forearm points: GMAC's test of pitch, and the sensor's axis that it needs."""

import numpy as np
from scipy.ndimage import binary_opening

from homereach.motion.arm_use.choices import Axis
from homereach.motion.arm_use.seconds import Epochs, Seconds
from homereach.motion.sampling import unit
from homereach.motion.units import Floats, Mask

RAISED_DEG, LOWERED_DEG = 10.0, -30.0
# Without a limit, each second would depend on all the seconds before it.
MEMORY_S = 1800

SWINGING_G, SHORTEST_WALK_S = 0.05, 5
STEADY_DEG, HANGING_DEG = 15.0, 30.0
LEAST_HANGING_S, LEAST_HANGING_SHARE = 20, 2 / 3

_AXES = list(Axis)
_VECTORS = np.vstack([np.eye(3), -np.eye(3)])


def is_raised(seconds: Seconds, axis: Axis) -> Mask:
    """Whether the forearm has risen above the one pitch, and not since fallen below the other."""
    # An accelerometer at rest points up.
    sine = unit(seconds.mean_g) @ _VECTORS[_AXES.index(axis)]
    rose_s, fell_s = (
        np.maximum.accumulate(np.where(crossed, seconds.second, -np.inf))
        for crossed in (
            sine > np.sin(np.radians(RAISED_DEG)),
            sine < np.sin(np.radians(LOWERED_DEG)),
        )
    )
    return np.asarray((rose_s > fell_s) & (seconds.second - rose_s <= MEMORY_S))


def hanging_s(seconds: Seconds) -> Epochs:
    """For each axis, the seconds in which it pointed down while moving without turning.

    That is an arm that hangs during a walk. At rest, a forearm lies in any direction.
    """
    down = -unit(seconds.mean_g)
    steady = np.einsum("ij,ij->i", down[1:], down[:-1]) > np.cos(np.radians(STEADY_DEG))
    swinging = steady & (np.diff(seconds.second) == 1) & (seconds.intensity_g[1:] > SWINGING_G)
    walking = binary_opening(swinging, np.ones(SHORTEST_WALK_S, bool))
    along = down[1:][walking] @ _VECTORS.T > np.cos(np.radians(HANGING_DEG))
    return np.asarray(along.sum(axis=0), dtype=np.int64)


def found_axis(hanging: Epochs) -> Axis | None:
    clear = hanging.max() >= max(LEAST_HANGING_S, LEAST_HANGING_SHARE * hanging.sum())
    return _AXES[int(hanging.argmax())] if clear else None


def guessed_axis(seconds: Seconds) -> Axis:
    """For want of a walk: the axis that pointed down most while the arm moved."""
    down: Floats = -seconds.intensity_g @ unit(seconds.mean_g)
    return _AXES[int(np.argmax(_VECTORS @ down))]
