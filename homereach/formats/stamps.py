"""Mending single timestamps: those that are far off, and those that several samples share."""

import numpy as np

from homereach.formats.export import Samples
from homereach.motion.units import Floats

_FAR_PERIODS = 20
_FAR_AT_AN_END_S = 600


def without_strays(time_s: Floats, is_first: bool, is_last: bool) -> tuple[Floats, bool]:
    """A stray has steady neighbours that leave just one place between them, and is put there."""
    steps_s = np.diff(time_s)
    if np.count_nonzero(steps_s > 0) < 10:
        return time_s, False
    period_s, mended = float(np.median(steps_s[steps_s > 0])), time_s.copy()
    steady = np.abs(steps_s - period_s) < period_s
    middle_s = (time_s[1:-3] + time_s[3:-1]) / 2
    one_place = np.abs(time_s[3:-1] - time_s[1:-3] - 2 * period_s) < period_s * 0.75
    far = np.abs(time_s[2:-2] - middle_s) > _FAR_PERIODS * period_s
    rows = np.flatnonzero(far & one_place & steady[:-3] & steady[3:])
    # Two rows that changed places have true times, and need only be sorted.
    beats, places = np.round(time_s[rows + 2] / period_s), np.round(middle_s[rows] / period_s)
    rows = rows[~(np.isin(beats, places) & np.isin(places, beats))]
    mended[rows + 2] = middle_s[rows]
    far_s = max(_FAR_AT_AN_END_S, _FAR_PERIODS * period_s)
    ends = [(0, 1, -1)] * is_first + [(-1, -2, 1)] * is_last
    ends = [(at, by, sign) for at, by, sign in ends if abs(steps_s[at]) > far_s and steady[by]]
    for end, neighbour, sign in ends:
        mended[end] = time_s[neighbour] + sign * period_s
    return mended, bool(len(rows) or ends)


def spread_shared(block: Samples, rate_hz: float | None, is_first: bool) -> tuple[Floats, bool]:
    """Rows of one time and different values came in one burst, or from a clock too coarse."""
    time_s = block.time_s
    same_time = np.flatnonzero(np.diff(time_s) == 0)
    if not len(same_time):
        return time_s, False
    values = np.hstack([signal[same_time] for signal in block.signals])
    following = np.hstack([signal[same_time + 1] for signal in block.signals])
    with np.errstate(invalid="ignore", over="ignore"):
        differs = (np.abs(values - following) > 0).any(axis=1)
    starts = np.flatnonzero(np.diff(time_s, prepend=np.nan) != 0)
    counts = np.diff(starts, append=len(time_s))
    coarse = np.median(counts) > 2  # then equal rows are a sensor at rest, and were not resent
    is_new = np.ones(len(time_s), dtype=bool)
    is_new[same_time + 1] = differs | coarse
    if not is_new[same_time + 1].any():
        return time_s, False
    number = np.cumsum(is_new)
    rank = number - np.repeat(number[starts], counts)
    sizes = rank[starts + counts - 1] + 1
    room_s = np.diff(time_s[starts], append=np.nan) / sizes
    if not (room_s > 0).any():
        return time_s, False
    usual_s = 1 / rate_hz if rate_hz else float(np.median(room_s[room_s > 0]))
    periods_s = np.where((room_s > 0) & (room_s < 1.5 * usual_s), room_s, usual_s)
    spread_s = time_s + rank * np.repeat(periods_s, counts)
    if coarse and is_first and room_s[0] > periods_s[0]:  # it began within a tick of that clock
        spread_s[: counts[0]] += (room_s[0] - periods_s[0]) * sizes[0]
    return spread_s, True
