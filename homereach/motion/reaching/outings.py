"""The times that the hand left its resting place and came back to it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.signal import find_peaks, peak_widths

from homereach.motion.reaching.arm_path import ArmPath
from homereach.motion.sampling import lengths, runs_of
from homereach.motion.units import Floats

STILL_SHARE = 0.05  # of the peak speed
SMALLEST_RAD = np.radians(10)  # anything less is a fidget
HOME_SHARE = 0.25  # of its farthest distance: the hand is back once it is this near
FIDGET_SHARE = 0.4  # of the usual outing's distance
SETTLED_S = 0.7

_SLOWED_SHARE = 0.2  # between brisk trials, the arm may never quite stop
_RESTING_PLACES_TRIED = 6
_LOWEST_TARGET_M = -0.1  # below the resting hand: the arm was only let hang


@dataclass(frozen=True, eq=False)
class Outing:
    path: ArmPath
    before: int  # a sample at rest
    farthest: int
    after: int  # a sample at rest
    distance_rad: float


def find_outings(paths: Sequence[ArmPath]) -> tuple[list[Outing], list[tuple[float, float]]]:
    """The outings, and the times at which the hand was far from its resting place outside them.

    The resting place is the first at which the arm stops, unless only a later one has several
    outings: the arm was then still getting into position.
    """
    best: tuple[list[Outing], Floats] | None = None
    for rest in islice(_stopping_places(paths), _RESTING_PLACES_TRIED):
        if outings := _outings_from(rest, paths):
            # One stop may be a little off the place where the hand usually rests.
            rest = np.median([each.path.intended[each.after] for each in outings], axis=0)
            outings = _outings_from(rest, paths)
        if best is None or len(outings) > len(best[0]):
            best = outings, rest
        if len(outings) > 1:
            break
    if best is None:
        return [], []
    return best[0], [span_s for path in paths for span_s in _strays_s(path, *best)]


def _stopping_places(paths: Sequence[ArmPath]) -> Iterator[Floats]:
    seen = np.empty((0, 6))
    for path in paths:
        slow = path.speed_rads <= _SLOWED_SHARE * np.quantile(path.speed_rads, 0.95)
        for rows in runs_of(slow):
            posture = np.median(path.intended[rows], axis=0)
            if np.all(lengths(seen - posture) > SMALLEST_RAD):
                seen = np.vstack([seen, posture])
                yield posture


def _outings_from(rest: Floats, paths: Sequence[ArmPath]) -> list[Outing]:
    outings = [each for path in paths for each in _outings(path, rest)]
    least_rad = _least_rad(outings)
    return [each for each in outings if each.distance_rad >= least_rad]


def _outings(path: ArmPath, rest: Floats) -> Iterator[Outing]:
    spans = _away_from_home(path.distance_from(rest))
    for number, (left, farthest, back) in enumerate(spans):
        home_before = slice(spans[number - 1][2] if number else 0, left + 1)
        home_after = slice(back, spans[number + 1][0] + 1 if number + 1 < len(spans) else None)
        distance_rad = float(lengths(path.intended[farthest] - rest))
        peak_rads = float(path.speed_rads[left : back + 1].max())
        before, after = (
            _rests(path, home, rest, distance_rad, peak_rads) for home in (home_before, home_after)
        )
        if before and after:
            rise_m = path.wrist_height_m[farthest] - path.wrist_height_m[before[-1]]
            if rise_m > _LOWEST_TARGET_M:
                yield Outing(path, before[-1], farthest, after[0], distance_rad)


def _away_from_home(distance_rad: Floats) -> list[tuple[int, int, int]]:
    """The last sample at home, the farthest, and the first at home again."""
    peaks, shape = find_peaks(distance_rad, height=SMALLEST_RAD, prominence=0)
    comes_home = shape["prominences"] > (1 - HOME_SHARE) * distance_rad[peaks]
    peaks = peaks[comes_home]
    from_zero = (
        distance_rad[peaks],
        shape["left_bases"][comes_home],
        shape["right_bases"][comes_home],
    )
    _, _, lefts, backs = peak_widths(distance_rad, peaks, 1 - HOME_SHARE, from_zero)
    # Two peaks of exactly one height, in one outing, share its ends.
    by_start = {
        int(left): (int(left), int(peak), int(np.ceil(back)))
        for left, peak, back in zip(lefts, peaks, backs, strict=True)
    }
    return list(by_start.values())


def _rests(
    path: ArmPath, rows: slice, rest: Floats, distance_rad: float, peak_rads: float
) -> list[int]:
    """A sample of each time that the hand settled at home, or else its slowest one there."""
    at_home = path.distance_from(rest, rows) <= HOME_SHARE * distance_rad
    speed_rads = np.where(at_home, path.speed_rads[rows], np.inf)
    if not len(speed_rads) or speed_rads.min() > _SLOWED_SHARE * peak_rads:
        return []
    settled = [
        rows.start + (run.start + run.stop) // 2
        for run in runs_of(speed_rads < STILL_SHARE * peak_rads)
        if (run.stop - run.start) * path.period_s >= SETTLED_S
    ]
    return settled or [rows.start + int(speed_rads.argmin())]


def _least_rad(outings: Sequence[Outing]) -> float:
    """Weighing by size keeps many fidgets from setting what is usual."""
    sizes = np.array([each.distance_rad for each in outings])
    usual_rad = np.quantile(sizes, 0.5, weights=sizes, method="inverted_cdf") if outings else 0
    return max(FIDGET_SHARE * float(usual_rad), SMALLEST_RAD)


def _strays_s(path: ArmPath, outings: Sequence[Outing], rest: Floats) -> list[tuple[float, float]]:
    away = path.distance_from(rest) >= _least_rad(outings)
    for outing in outings:
        if outing.path is path:
            away[outing.before : outing.after + 1] = False
    return [(float(path.time_s[r.start]), float(path.time_s[r.stop - 1])) for r in runs_of(away)]
