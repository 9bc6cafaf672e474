"""What is left of the disagreement between sensors' clocks, found where they move together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d

from homereach.motion.orientation import OrientedStretch
from homereach.motion.sampling import lengths, resample, unit
from homereach.motion.units import Floats

LARGEST_LEAD_S = 0.4
_STEP_S = 0.04
_SMOOTHING_S = 0.08
_WINDOW_S = 4.0
_LEAST_VARIATION_RADS = 0.15
# Neighbouring segments can lead one another by themselves, so only a close match is evidence.
_LEAST_CORRELATION = 0.95
_SHORTEST_DRIFT_S = 120.0
_NEGLIGIBLE_S = 0.02  # even then, soft tissue lets one segment trail by nearly this much


@dataclass(frozen=True)
class ClockLead:
    """How far a clock is ahead of another: `offset_s + drift * time_s`."""

    offset_s: float = 0.0
    drift: float = 0.0

    def __add__(self, other: "ClockLead") -> "ClockLead":
        return ClockLead(self.offset_s + other.offset_s, self.drift + other.drift)

    def __neg__(self) -> "ClockLead":
        return ClockLead(-self.offset_s, -self.drift)

    def reading_at(self, time_s: Floats) -> Floats:
        return time_s + self.offset_s + self.drift * time_s


def clock_lead(sensor: Sequence[OrientedStretch], other: Sequence[OrientedStretch]) -> ClockLead:
    """Match the angular speeds of two sensors. With nothing to match, their clocks are trusted."""
    matches = [_matches(*pair) for pair in _overlapping(sensor, other)]
    time_s, lead_s = np.concatenate([np.empty((2, 0)), *matches], axis=1)
    if len(lead_s) < 2:
        return ClockLead()
    drift, third = 0.0, len(lead_s) // 3
    if third >= 3:
        apart_s = np.median(time_s[-third:]) - np.median(time_s[:third])
        if apart_s > _SHORTEST_DRIFT_S:
            drift = float((np.median(lead_s[-third:]) - np.median(lead_s[:third])) / apart_s)
    lead = ClockLead(float(np.median(lead_s - drift * time_s)), drift)
    return lead if np.abs(lead.reading_at(time_s) - time_s).max() > _NEGLIGIBLE_S else ClockLead()


def _overlapping(
    firsts: Sequence[OrientedStretch], seconds: Sequence[OrientedStretch]
) -> list[tuple[OrientedStretch, OrientedStretch]]:
    starts_s, ends_s = (np.array([each.time_s[end] for each in seconds]) for end in (0, -1))
    return [
        (first, second)
        for first in firsts
        for second in seconds[
            np.searchsorted(ends_s, first.time_s[0]) : np.searchsorted(starts_s, first.time_s[-1])
        ]
    ]


def _matches(sensor: OrientedStretch, other: OrientedStretch) -> Floats:
    """Two rows: the times of the windows in which the speeds match, and the lead in each."""
    start_s, end_s = (
        max(sensor.time_s[0], other.time_s[0]),
        min(sensor.time_s[-1], other.time_s[-1]),
    )
    time_s = np.arange(start_s, end_s, _STEP_S)
    reach, width = round(LARGEST_LEAD_S / _STEP_S), round(_WINDOW_S / _STEP_S)
    if len(time_s) < width + 2 * reach:
        return np.empty((2, 0))
    moved, fixed = (
        sliding_window_view(_speed_rads(each, time_s), width + 2 * reach)[:: width // 2]
        for each in (sensor, other)
    )
    fixed = fixed[:, reach:-reach]
    shifted = sliding_window_view(moved, width, axis=1)
    correlation = np.einsum("wli,wi->wl", _standardised(shifted), _standardised(fixed))
    best = correlation.argmax(axis=1)
    less, more = np.sort([fixed.std(axis=1), moved.std(axis=1)], axis=0)
    lively = less > np.maximum(_LEAST_VARIATION_RADS, more / 2)  # one carries the other
    together = correlation.max(axis=1) > _LEAST_CORRELATION
    windows = np.flatnonzero(lively & together & (best > 0) & (best < 2 * reach))
    before, peak, after = (correlation[windows, best[windows] + side] for side in (-1, 0, 1))
    vertex = (after - before) / (2 * np.maximum(2 * peak - before - after, 1e-12))
    middles_s = time_s[windows * (width // 2) + reach + width // 2]
    return np.stack([middles_s, (best[windows] - reach + vertex) * _STEP_S])


def _standardised(windows: Floats) -> Floats:
    return unit(windows - windows.mean(axis=-1, keepdims=True))


def _speed_rads(stretch: OrientedStretch, at_s: Floats) -> Floats:
    first, last = np.searchsorted(stretch.time_s, [at_s[0], at_s[-1]])
    rows = slice(max(first - 1, 0), last + 1)
    quat = resample(stretch.quat[rows], stretch.time_s[rows], at_s)
    # Smoothed before the speed is taken: a tremor has speed, but goes nowhere.
    quat = gaussian_filter1d(quat, _SMOOTHING_S / _STEP_S, axis=0, mode="nearest")
    return np.asarray(2 * lengths(np.gradient(unit(quat), _STEP_S, axis=0)))
