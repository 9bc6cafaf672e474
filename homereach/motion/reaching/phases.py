"""An outing as movements from stop to stop: rest, perhaps the object, the target, and back."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from homereach.motion.reaching.arm_path import ArmPath
from homereach.motion.reaching.outings import SMALLEST_RAD, STILL_SHARE, Outing
from homereach.motion.sampling import lengths

ARRIVED_SHARE = 0.1  # of a movement's length: this near a stop, only the speed tells if it goes on
_SLOWING_SHARE = 0.5  # to take hold of something, the arm loses at least this share of its speed


def touching_stops(outing: Outing) -> list[int]:
    return [outing.before, outing.farthest, outing.after]


def carrying_stops(outing: Outing, carried_s: tuple[float, float] | None) -> list[int] | None:
    """None if nothing was picked up, lifted and put down, as far as can be seen."""
    path, first, last = outing.path, outing.before, outing.after
    if carried_s is None:
        top = _highest(path, first, last)
        grasp, release = _stop_on_the_way(path, first, top), _stop_on_the_way(path, top, last)
    else:
        grasp, release = np.searchsorted(path.time_s, carried_s).tolist()
        top = _highest(path, grasp, release)
    if grasp is None or release is None:
        return None
    stops = [first, grasp, top, release, last]
    apart = lengths(np.diff(path.intended[stops], axis=0)) >= SMALLEST_RAD / 2
    return stops if stops == sorted(stops) and apart.all() else None


def movements_between(path: ArmPath, stops: Sequence[int]) -> list[tuple[int, int]]:
    """Each movement's first and last sample, where its speed is 5% of its peak.

    The search goes outwards from the movement's middle part, so a hesitation on the way does not
    end it. Where one movement flows into the next, they meet at the slowest sample.
    """
    middles = [_middle_part(path, start, end) for start, end in pairwise(stops)]
    speed_rads = path.speed_rads
    meetings = [
        end + int(speed_rads[end : start + 1].argmin())
        for (_, end), (start, _) in pairwise(middles)
    ]
    movements = []
    for (start, end), (earliest, latest) in zip(
        middles, pairwise([stops[0], *meetings, stops[-1]]), strict=True
    ):
        still_rads = STILL_SHARE * speed_rads[start : end + 1].max()
        while start > earliest and speed_rads[start - 1] >= still_rads:
            start -= 1
        while end < latest and speed_rads[end + 1] >= still_rads:
            end += 1
        movements.append((start, end))
    return movements


def _highest(path: ArmPath, first: int, last: int) -> int:
    return first + int(path.wrist_height_m[first : last + 1].argmax())


def _middle_part(path: ArmPath, start: int, end: int) -> tuple[int, int]:
    """From leaving the one stop for good to first coming near the other."""
    rows = slice(start, end + 1)
    gone, left = (path.distance_from(path.intended[stop], rows) for stop in (start, end))
    near_rad = ARRIVED_SHARE * gone[-1]
    arrived = int(np.argmax(left <= near_rad))
    departed = int(np.flatnonzero(gone[: arrived + 1] <= near_rad)[-1])
    return start + departed, start + arrived


def _stop_on_the_way(path: ArmPath, start: int, end: int) -> int | None:
    """Where the arm slows for the object. A hesitation lies on its way, the object off it."""
    rows = slice(start, end + 1)
    speed_rads = path.speed_rads[rows]
    dips, shape = find_peaks(-speed_rads, prominence=2 * STILL_SHARE * speed_rads.max())
    slowing = shape["prominences"] / (shape["prominences"] + speed_rads[dips])
    gone, left = (path.distance_from(path.intended[stop], rows)[dips] for stop in (start, end))
    detour_rad = gone + left - lengths(path.intended[end] - path.intended[start])
    possible = (slowing >= _SLOWING_SHARE) & (np.minimum(gone, left) >= SMALLEST_RAD / 2)
    if not possible.any():
        return None
    return start + int(dips[possible][np.argmax((slowing * detour_rad)[possible])])
