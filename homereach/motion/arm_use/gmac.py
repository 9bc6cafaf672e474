"""GMAC's test of movement (Balasubramanian); `forearm` has its test of pitch."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfilt, sosfilt_zi

from homereach.motion.sampling import lengths
from homereach.motion.units import GRAVITY_MS2, Floats, Mask

CUTOFF_HZ = 0.01
AVERAGING_S = 0.5
MOVING_G = 0.1
WARM_UP_S = 300  # by then the filter has forgotten all but a millionth of how it began
LONGEST_HOLE_S = 5.0

_SAMPLES_AT_ONCE = 20_000  # keeps the filtered axes in the processor's cache


def is_moving(time_s: Floats, acc: Floats, rate_hz: float, state: Floats | None = None) -> Mask:
    """For each sample. The filter runs on across a lost packet, and begins anew after a gap."""
    window = max(round(AVERAGING_S * rate_hz), 1)
    moving = np.empty(len(time_s), dtype=bool)
    for start, stop in pairwise([0, *_after_gaps(time_s), len(time_s)]):
        begun = _at_rest(acc[start:stop], rate_hz) if start or state is None else state
        size_ms2, _ = _high_passed_size(acc[start:stop], rate_hz, begun)
        trailing = uniform_filter1d(size_ms2, window, mode="nearest", origin=(window - 1) // 2)
        moving[start:stop] = trailing > MOVING_G * GRAVITY_MS2
    return moving


def state_before(
    row: int, time_s: Floats, acc: Floats, rate_hz: float, state: Floats | None = None
) -> Floats:
    """With this, `is_moving` can go on from that row without the samples before it."""
    start = max(_after_gaps(time_s[: row + 1]), default=0)
    begun = _at_rest(acc[start:], rate_hz) if start or state is None else state
    return _high_passed_size(acc[start:row], rate_hz, begun)[1]


def _after_gaps(time_s: Floats) -> list[int]:
    return list(np.flatnonzero(np.diff(time_s) > LONGEST_HOLE_S) + 1)


@lru_cache
def _design(rate_hz: float) -> tuple[Floats, Floats]:
    sections = butter(2, CUTOFF_HZ, "highpass", fs=rate_hz, output="sos")
    return sections, sosfilt_zi(sections)


def _at_rest(acc: Floats, rate_hz: float) -> Floats:
    """As if it had always lain as in its first second. From zero, gravity would pass for use."""
    resting = acc[: max(round(rate_hz), 1)].mean(axis=0)
    return np.asarray(_design(rate_hz)[1][:, None, :] * resting[:, None])


def _high_passed_size(acc: Floats, rate_hz: float, state: Floats) -> tuple[Floats, Floats]:
    size = np.empty(len(acc))
    for start in range(0, len(acc), _SAMPLES_AT_ONCE):
        rows = slice(start, start + _SAMPLES_AT_ONCE)
        axes, state = sosfilt(_design(rate_hz)[0], acc[rows].T, zi=state)
        size[rows] = lengths(axes.T)
    return size, state
