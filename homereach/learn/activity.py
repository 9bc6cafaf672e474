"""The plain rule that a glove starts on: the hand repeats a movement that is more than a fidget."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from homereach.learn.windows import FLEX, GYR, RATE_HZ
from homereach.motion.units import Floats

LOOK_S, HOP_S = 16, 2  # each hop is judged by the time around it
PERIODS_S = (1.0, 8.0)
LEAST_LIKENESS = 0.6  # the correlation of a movement with itself, one period later
LEAST_RADS, LEAST_FLEX_COUNTS = 0.15, 60.0  # as standard deviations
_SMOOTHING_S = 0.13  # leaves under 2% of a tremor of 3.5 Hz or more


def active_s(stretches: list[Floats]) -> float:
    return sum(map(_active_samples, stretches)) / RATE_HZ


def _active_samples(stretch: Floats) -> int:
    smooth = gaussian_filter1d(stretch, _SMOOTHING_S * RATE_HZ, axis=0)
    scaled = np.c_[smooth[:, GYR] / LEAST_RADS, smooth[:, FLEX] / LEAST_FLEX_COUNTS]
    look, hop, active = LOOK_S * RATE_HZ, HOP_S * RATE_HZ, 0
    for start in range(0, len(scaled), hop):
        first = max(min(start + (hop - look) // 2, len(scaled) - look), 0)
        around, own = scaled[first : first + look], scaled[start : start + hop]
        if own.var(axis=0).sum() >= 1 and _repeats(around - around.mean(axis=0)):
            active += len(own)
    return active


def _repeats(values: Floats) -> bool:
    count = len(values)
    lags = np.arange(1, min(round(PERIODS_S[1] * RATE_HZ), count // 2))
    products = np.fft.irfft((np.abs(np.fft.rfft(values, 2 * count, axis=0)) ** 2).sum(axis=1))
    energy = np.cumsum((values**2).sum(axis=1))
    norms = np.sqrt(energy[count - lags - 1] * (energy[-1] - energy[lags - 1]))
    likeness = products[lags] / np.maximum(norms, 1e-9)
    # It must have gone elsewhere in between, or a slow drift would pass.
    returned = (np.minimum.accumulate(likeness) < 0) & (lags >= PERIODS_S[0] * RATE_HZ)
    return bool((likeness[returned] >= LEAST_LIKENESS).any())
