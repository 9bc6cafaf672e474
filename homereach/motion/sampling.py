"""Evenly spaced samples, which is what filters assume."""

from functools import lru_cache

import numpy as np
from scipy.signal import butter, sosfiltfilt

from homereach.motion.units import Floats, Mask


def even_times(time_s: Floats, period_s: float) -> Floats:
    """An even grid over one stretch, from its first sample to its last."""
    steps = round(float(time_s[-1] - time_s[0]) / period_s)
    # Samples stamped in bursts have a tiny usual period; the grid must not grow with that.
    return np.linspace(time_s[0], time_s[-1], min(max(steps + 1, 2), 3 * len(time_s)))


def resample(values: Floats, time_s: Floats, at_s: Floats) -> Floats:
    """Interpolate each column linearly."""
    if len(at_s) == len(time_s) and np.abs(at_s - time_s).max() < 1e-6:
        return np.ascontiguousarray(values)
    return np.column_stack([np.interp(at_s, time_s, column) for column in values.T])


def low_pass(values: Floats, period_s: float, cutoff_hz: float) -> Floats:
    """Smooth each column without delay (fourth-order Butterworth, forwards and backwards)."""
    share_of_nyquist = min(2 * cutoff_hz * period_s, 0.9)
    padding = min(len(values) - 1, round(4 / share_of_nyquist))
    sections = _butterworth(float(f"{share_of_nyquist:.3g}"))
    return np.asarray(sosfiltfilt(sections, values, axis=0, padlen=padding))


def steps_since(last_s: float, time_s: Floats) -> Floats:
    """As `np.diff` with `prepend`, which on a live packet's few samples takes ten times as long."""
    return np.asarray(time_s - np.concatenate([[last_s], time_s[:-1]]))


def runs_of(mask: Mask) -> list[slice]:
    """Where the mask is true without a break."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def unit(vectors: Floats) -> Floats:
    """Scale each row to length one; a row of zeros stays so."""
    return np.asarray(vectors / np.maximum(lengths(vectors), 1e-12)[..., None])


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


@lru_cache(maxsize=64)
def _butterworth(share_of_nyquist: float) -> Floats:
    return np.asarray(butter(4, share_of_nyquist, output="sos"), dtype=float)
