"""VQF's online form, for samples that are still arriving."""

from itertools import pairwise

import numpy as np
from vqf import VQF

from homereach.motion.recording import Track, longest_bridge_s
from homereach.motion.sampling import steps_since
from homereach.motion.units import Floats


class LiveOrientation:
    """One sensor's orientation. How the samples are cut into pieces does not change the result."""

    def __init__(self, rate_hz: float, *, use_magnetometer: bool = False) -> None:
        self.gaps = 0  # the filter starts afresh after each, so the heading is then a new one
        self._period_s = 1 / rate_hz
        self._use_magnetometer = use_magnetometer
        self._filter = VQF(self._period_s)
        self._last_s = -np.inf
        self._last_gyr = np.zeros(3)

    def update(self, piece: Track) -> Floats:
        """A quaternion for each sample; NaN for one that is no later than those already seen."""
        quat = np.full((len(piece), 4), np.nan)
        first = int(np.searchsorted(piece.time_s, self._last_s, side="right"))
        if piece.acc is None or piece.gyr is None or first == len(piece):
            return quat
        steps_s = steps_since(self._last_s, piece.time_s[first:])
        after_gaps = first + np.flatnonzero(steps_s > longest_bridge_s(self._period_s))
        for start, stop in pairwise(sorted({first, *after_gaps.tolist(), len(piece)})):
            rows = slice(start, stop)
            if start in after_gaps:
                self._restart(float(piece.time_s[start]))
            mag = None if piece.mag is None else piece.mag[rows]
            quat[rows] = self._step(piece.time_s[rows], piece.gyr[rows], piece.acc[rows], mag)
        return quat

    def _restart(self, at_s: float) -> None:
        if np.isfinite(self._last_s):
            self.gaps += 1
            bias_rads, sigma_rads = self._filter.getBiasEstimate()
            self._filter.resetState()
            self._filter.setBiasEstimate(bias_rads, sigma_rads)  # a gap does not change the bias
        self._last_s = at_s - self._period_s

    def _step(self, time_s: Floats, gyr: Floats, acc: Floats, mag: Floats | None) -> Floats:
        # VQF steps by a fixed period, so each rate is scaled to turn as far as in the true step.
        # Samples that were lost before this one are taken to lie on a line from the last.
        periods = steps_since(self._last_s, time_s)[:, None] / self._period_s
        before = np.concatenate([self._last_gyr[None], gyr[:-1]])
        rate = gyr * periods + (before - gyr) * np.maximum(periods - 1, 0) / 2
        self._last_s, self._last_gyr = float(time_s[-1]), gyr[-1].copy()
        rate, acc = np.ascontiguousarray(rate), np.ascontiguousarray(acc)
        if not self._use_magnetometer:
            return np.asarray(self._filter.updateBatch(rate, acc)["quat6D"])
        # To VQF, a field of zeros is no reading, and leaves the heading as it was.
        field = np.zeros_like(acc) if mag is None else np.ascontiguousarray(np.nan_to_num(mag))
        return np.asarray(self._filter.updateBatch(rate, acc, field)["quat9D"])
