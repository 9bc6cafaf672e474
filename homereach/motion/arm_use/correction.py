"""An accelerometer's gain and offset, found from the rule that at rest it reads 1 g."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import least_squares

from homereach.motion.sampling import lengths
from homereach.motion.units import GRAVITY_MS2, Floats

FEWEST_POSES = 10
# Each axis must have been seen both up and down, or its gain and offset cannot be told apart.
LEAST_REACH_G = 0.3
# How far a pose's error may be magnified in a direction that was never seen.
MOST_MAGNIFICATION = 5.0
WORST_FIT_G = 0.01
LARGEST_ERROR = 0.2  # of gain, or in g of offset; past it the sensor is broken, not a little off
WORTHWHILE_G = 0.01


@dataclass(frozen=True)
class Correction:
    gain: tuple[float, ...] = (1.0, 1.0, 1.0)
    offset_g: tuple[float, ...] = (0.0, 0.0, 0.0)

    @classmethod
    def fitted(cls, poses_g: Floats) -> Self | None:
        """From mean accelerations at rest. None unless they settle all six numbers."""
        if len(poses_g) < FEWEST_POSES or not _surround(poses_g):
            return None

        def misfits_g(errors: Floats) -> Floats:
            return lengths((poses_g - errors[3:]) * (1 + errors[:3])) - 1

        fit = least_squares(misfits_g, np.zeros(6), loss="soft_l1", f_scale=WORST_FIT_G / 2)
        if np.quantile(np.abs(fit.fun), 0.8) > WORST_FIT_G or np.abs(fit.x).max() > LARGEST_ERROR:
            return None
        return cls(tuple((1 + fit.x[:3]).tolist()), tuple(fit.x[3:].tolist()))

    def of(self, acc: Floats) -> Floats:
        return np.asarray((acc - np.multiply(self.offset_g, GRAVITY_MS2)) * self.gain)

    def undone(self, mean_g: Floats) -> Floats:
        return np.asarray(mean_g / self.gain + self.offset_g)


def better_correction(poses_g: Floats, in_use: Correction | None) -> Correction | None:
    """A fit that would change the intensity enough to be worth computing everything anew."""
    if (fitted := Correction.fitted(poses_g)) is None:
        return None
    new, old = (lengths(c.of(poses_g * GRAVITY_MS2)) for c in (fitted, in_use or Correction()))
    return fitted if np.abs(new - old).max() > WORTHWHILE_G * GRAVITY_MS2 else None


def _surround(poses_g: Floats) -> bool:
    if min(poses_g.max(axis=0).min(), -poses_g.min(axis=0).max()) < LEAST_REACH_G:
        return False
    # These columns are how a pose's size changes with each gain and each offset.
    weakest = np.linalg.svd(np.hstack([poses_g**2, poses_g]), compute_uv=False)[-1]
    return bool(weakest * MOST_MAGNIFICATION > 1)
