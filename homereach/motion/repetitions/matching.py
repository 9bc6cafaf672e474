"""Which excursions are repetitions of the pattern, and which end they start from."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from homereach.motion.repetitions import acceptance
from homereach.motion.repetitions.excursions import Excursions
from homereach.motion.repetitions.path import MOVEMENT_BAND_HZ, Path
from homereach.motion.repetitions.pattern import SMALLEST, Pattern
from homereach.motion.repetitions.strokes import foot, hills, local_extremes, turning_points
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats, Indices, Mask

# Reversals below this share of the usual size are not looked at.
FAINTEST = 0.12
# Movement is fidgeting if it is both smaller and, all together, briefer than one of these.
FIDGETS_DEG_S = ((15, 2.5), (30, 1.0))

# What speaks for starting from one end of the pattern, where a typical repetition scores 1.
RUNNING_ON_SCORE = 0.3
CUT_OFF_STROKE_SCORE = 0.4
OPENING_SCORE, CLOSING_SCORE = 0.5, 0.25


@dataclass(frozen=True, eq=False)
class Match:
    pattern: Pattern  # its travel leads from the start to the peak
    signal: Floats  # the travel in that direction
    rows: Indices  # start, peak and end of each repetition
    score: float = 0.0


def match(pattern: Pattern) -> Match:
    return _match(pattern, _calmed(pattern))


def match_either_way(pattern: Pattern) -> Match:
    """Start from the end that leaves the fewest strokes unexplained."""
    path = _calmed(pattern)
    return max(_match(pattern, path), _match(pattern.reversed(), path), key=lambda each: each.score)


def are_fidgets(found: Match | None) -> bool:
    """Whether all that was found is small, and over in a moment."""
    if found is None:
        return False
    moving_s = len(found.rows) * found.pattern.moving_s
    size_deg = np.degrees(found.pattern.size)
    return any(size_deg < most_deg and moving_s < most_s for most_deg, most_s in FIDGETS_DEG_S)


def _calmed(pattern: Pattern) -> Path:
    slow = pattern.band_hz < MOVEMENT_BAND_HZ
    return pattern.path.slower_than(pattern.band_hz) if slow else pattern.path


def _match(pattern: Pattern, calm: Path) -> Match:
    direction, size = unit(pattern.travel), pattern.size
    signal = calm.values @ direction
    least = max(FAINTEST * size, 0.8 * SMALLEST[calm.movement])
    points = [turning_points(signal, local_extremes(signal, at), least) for at in calm.stretches]
    rows, stops = _hills_on_the_ground(signal, points, size)
    if not len(rows):
        return Match(pattern, signal, rows)

    # Smoothing would make a quick fidget look as slow as the exercise.
    found = Excursions.at(rows, calm, timed_on=pattern.path.values @ direction)
    counted, typicality = acceptance.judge(found, pattern)
    rows, stops = rows[counted], stops[counted]
    if not len(rows):
        return Match(pattern, signal, rows)

    score = typicality[counted] @ np.where(stops, 1, RUNNING_ON_SCORE)
    score += CUT_OFF_STROKE_SCORE * _strokes_cut_off_by_gaps(signal, points, size)
    score += OPENING_SCORE * (stops[0] and _is_idle(calm.values[: rows[0, 0] + 1], size))
    score += CLOSING_SCORE * (stops[-1] and _is_idle(calm.values[rows[-1, 2] :], size))
    rows = np.vstack([rows, *_unfinished_last(pattern, signal, rows[-1, 2])])
    return Match(pattern, signal, rows, float(score))


def _hills_on_the_ground(
    signal: Floats, points: list[list[int]], size: float
) -> tuple[Indices, Mask]:
    """The rows of each hill from foot to foot, and whether the movement stops at both."""
    rows, stops = [], []
    for before, peak, after in (hill for part in points for hill in hills(signal, part, size)):
        shorter = signal[peak] - max(signal[before], signal[after])
        depths = max(size, shorter), 0.9 * min(size, shorter)
        rise, stops_before = foot(signal[before : peak + 1][::-1], *depths)
        fall, stops_after = foot(signal[peak : after + 1], *depths)
        rows.append((peak - rise, peak, peak + fall))
        stops.append(stops_before and stops_after)
    return np.array(rows, dtype=np.intp).reshape(-1, 3), np.array(stops, dtype=bool)


def _strokes_cut_off_by_gaps(signal: Floats, points: list[list[int]], size: float) -> int:
    """Rises into a gap and falls out of one. They are no repetitions, but they are explained."""
    ends = [end for before, after in pairwise(points) for end in (before[-2:], after[1::-1])]
    return sum(bool(signal[end[1]] - signal[end[0]] > size / 2) for end in ends if end)


def _is_idle(travel: Floats, size: float) -> bool:
    return bool(lengths(np.ptp(travel, axis=0)) < size / 2)


def _unfinished_last(pattern: Pattern, signal: Floats, start: int) -> list[list[int]]:
    """A full rise straight after the last repetition, if the recording was stopped at its top."""
    path, last = pattern.path, len(signal) - 1
    peak = start + int(signal[start:].argmax())
    reached = (
        start >= path.stretches[-1].start
        and (last - start) * path.period_s < min(2 * pattern.moving_s, 0.8 * pattern.span_s)
        and abs(signal[peak] - signal[start] - pattern.size) < 0.25 * pattern.size
        and unit(path.values[peak] - path.values[start]) @ unit(pattern.travel) > 0.7
    )
    return [[start, peak, last]] if reached else []
