"""How the heading between two gyroscopes may change: by a slowly varying bias, and by noise."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solveh_banded

from homereach.motion.units import Floats

_WALK_RAD = np.radians(0.7)  # in one second
_RATE_RADS = np.radians(0.3)  # what a filter leaves of the biases when it has had no rest
_RATE_LASTS_S = 300.0
_TURN_IN_GAP_RADS = 1.0


class Blocks:
    """Consecutive samples that share one heading. No block spans a gap."""

    def __init__(self, time_s: Floats, runs: Sequence[slice], size: int) -> None:
        self.starts = np.concatenate([np.arange(run.start, run.stop, size) for run in runs])
        self.counts = np.diff(self.starts, append=len(time_s))
        self.middles_s = np.add.reduceat(time_s, self.starts) / self.counts
        later = self.starts[1:]
        gaps_s = (time_s[later] - time_s[later - 1]) * np.isin(later, [run.start for run in runs])
        self._steps_s = np.clip(np.diff(self.middles_s), 0.01, _RATE_LASTS_S)
        unseen_rad = np.minimum(_TURN_IN_GAP_RADS * gaps_s, np.pi)
        self._noise_rad2 = _WALK_RAD**2 * self._steps_s + unseen_rad**2

    @property
    def step_variances_rad2(self) -> Floats:
        return np.asarray(self._noise_rad2 + (_RATE_RADS * self._steps_s) ** 2)

    def smooth(self, seen_rad: Floats, weights: Floats) -> Floats:
        """The likeliest headings, given one seen in each block with a weight in 1/rad².

        The unknowns are each block's heading and rate in turn, which makes the equations banded.
        """
        tie, step_s = 1 / self._noise_rad2, self._steps_s
        kept = np.exp(-step_s / _RATE_LASTS_S)
        rate_tie = 1 / (_RATE_RADS**2 * (1 - kept**2))
        bands = np.zeros((3, len(weights), 2))
        (headings, rates), (to_rate, to_next_heading), (next_headings, next_rates) = bands.mT
        headings[:] = weights + np.pad(tie, (0, 1)) + np.pad(tie, (1, 0))
        rates[:] = np.append(1 / _RATE_RADS**2, rate_tie)
        rates[:-1] += tie * step_s**2 + rate_tie * kept**2
        to_rate[:-1], to_next_heading[:-1] = tie * step_s, -tie * step_s
        next_headings[:-1], next_rates[:-1] = -tie, -rate_tie * kept
        known = np.column_stack([weights * seen_rad, np.zeros_like(weights)]).ravel()
        return np.asarray(solveh_banded(bands.reshape(3, -1)[: len(known)], known, lower=True)[::2])
