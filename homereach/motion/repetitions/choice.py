"""Which kind of movement, and which sensor, shows the exercise."""

from collections.abc import Mapping

import numpy as np

from homereach.motion.repetitions.path import REACH_M, Movement, Path
from homereach.motion.repetitions.pattern import Pattern, find_pattern
from homereach.motion.sampling import lengths

# A gyroscope measures a turn; the others come from integrating twice.
TRUST = {Movement.TURN: 1.0, Movement.LIFT: 0.8, Movement.SLIDE: 0.5}
# A turning limb moves a sensor by no more than its own length per radian.
LONGEST_LIMB_M = 0.8
CLEAR_TURN_RAD = np.radians(45)
SLOWEST_SHIFT_MS = 0.1
SMALLEST_LONE_LIFT_M = 0.2

FROM_THE_TRUNK_OUTWARDS = ("trunk", "shoulder", "upper_arm", "forearm", "hand")
# The share of the best support that makes a sensor the mover. Support grows with the root of the
# size, so 0.7 is half the movement. A trunk that helps the arm along is still not the exercise.
ENOUGH_FOR_A_LIMB = 0.7
ENOUGH = {"trunk": 0.9, "shoulder": 0.9}


def find_sensor_pattern(paths: Mapping[Movement, Path]) -> Pattern | None:
    """A turn, unless a lift or a slide that no turn explains is more convincing."""
    turning = paths[Movement.TURN]
    turn = find_pattern(turning)
    found = (find_pattern(path) for path in paths.values() if path is not turning)
    shifts = [each for each in found if each and _is_credible(each, turning)]
    if turn is None or any(_rocks_within(turn, shift) for shift in shifts):
        return max(shifts, key=_conviction, default=None)
    return max([turn, *(each for each in shifts if not _explains(turn, each))], key=_conviction)


def clearest_sensor(patterns: Mapping[str, Pattern | None]) -> str:
    """A segment carries all those beyond it, so of those that move alike the first is the mover."""
    support = dict.fromkeys((name for name in FROM_THE_TRUNK_OUTWARDS if name in patterns), 0.0)
    for name, pattern in patterns.items():
        support[name] = TRUST[pattern.path.movement] ** 2 * pattern.support if pattern else 0.0
    best = max(support.values())
    return next(
        name for name in support if support[name] >= ENOUGH.get(name, ENOUGH_FOR_A_LIMB) * best
    )


def _conviction(pattern: Pattern) -> float:
    return float(TRUST[pattern.path.movement] * pattern.alike * pattern.size**0.25)


def _is_credible(shift: Pattern, turning: Path) -> bool:
    """Not if the limb's turning explains it, nor if drift could: that is slow, and happens once."""
    start, peak, end = turning.values[shift.rows.T]
    explained_m = LONGEST_LIMB_M * np.median(lengths(peak - (start + end) / 2))
    size_m = shift.size * REACH_M
    lone_lift = shift.path.movement is Movement.LIFT and size_m > SMALLEST_LONE_LIFT_M
    brisk = 2 * size_m / shift.moving_s > SLOWEST_SHIFT_MS
    return bool(size_m > explained_m and brisk and (shift.alike > 0.7 or lone_lift))


def _rocks_within(turn: Pattern, shift: Pattern) -> bool:
    """A forearm tips to and fro on the way up a press, and again on the way down."""
    return shift.span_s > 1.35 * turn.span_s and shift.alike > max(2, 0.3 * turn.alike)


def _explains(turn: Pattern, shift: Pattern) -> bool:
    large = turn.size > min(CLEAR_TURN_RAD, shift.size * REACH_M / LONGEST_LIMB_M)
    return bool(large and turn.alike > 0.6 * shift.alike)
