"""How smooth one movement was, from its evenly sampled speed."""

import math

import numpy as np
from scipy.signal import find_peaks

from homereach.motion.units import Floats

SPARC_CUTOFF_HZ = 10.0
SPARC_THRESHOLD = 0.05
SPARC_PADDING_LEVEL = 4

UNIT_SHARE_OF_PEAK = 0.1
UNITS_APART_S = 0.15


def sparc(speed: Floats, rate_hz: float) -> float | None:
    """The spectral arc length: about -1.4 for one smooth movement, and lower for a halting one.

    It depends on neither the movement's size nor its duration. None if nothing moved.
    """
    if len(speed) < 2 or not np.isfinite(speed).all() or not speed.any():
        return None
    padded = 2 ** (math.ceil(math.log2(len(speed))) + SPARC_PADDING_LEVEL)
    spectrum = np.abs(np.fft.rfft(speed, padded))
    spectrum = spectrum[np.fft.rfftfreq(padded, 1 / rate_hz) <= SPARC_CUTOFF_HZ] / spectrum.max()
    strong = np.flatnonzero(spectrum >= SPARC_THRESHOLD)
    if len(strong) < 2:
        return None
    rises = np.diff(spectrum[strong[0] : strong[-1] + 1])
    return -float(np.hypot(1 / len(rises), rises).sum())


def movement_units(speed: Floats, rate_hz: float) -> int:
    """The separate surges of speed: one for a smooth movement."""
    if not len(speed) or not speed.any():
        return 0
    peaks, _ = find_peaks(
        np.pad(speed, 1),  # a surge that runs into either end counts as well
        prominence=UNIT_SHARE_OF_PEAK * speed.max(),
        distance=max(UNITS_APART_S * rate_hz, 1),
    )
    return len(peaks)
