"""Stars for a session: how much of what was planned was done properly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.units import Mask

MAX_STARS = 5
FULL_MARKS_SHARE = 0.8  # so that a misjudged second or repetition costs nothing
# Where nothing was planned, a session is held against itself, but against no less than this.
USUAL_REPS, USUAL_S = 10, 30.0

# Repetitions of one exercise differ by less than this; chance movements seldom do.
ALIKE_AXIS_DEG, ALIKE_START_DEG, ALIKE_FACTOR = 30, 20, 1.6
_MOST_CANDIDATES = 200


class StarBasis(StrEnum):
    """What was counted as proper."""

    REPETITIONS = "repetitions"  # those without a fault
    MODEL = "model"  # the time that a model judged so
    RECOGNITION = "recognition"  # the time in which the exercise was recognised
    ACTIVITY = "activity"  # the time in which the hand moved to and fro


@dataclass(frozen=True)
class Tally:
    basis: StarBasis
    proper: float
    planned: float
    unit: Literal["repetitions", "seconds"]

    @property
    def stars(self) -> int:
        earned = MAX_STARS * self.proper / (FULL_MARKS_SHARE * self.planned)
        return min(MAX_STARS, math.floor(round(earned, 6)))


def of_repetitions(proper: Sequence[bool], planned_reps: int | None) -> Tally:
    planned = planned_reps or max(len(proper), USUAL_REPS)
    return Tally(StarBasis.REPETITIONS, int(sum(proper)), planned, "repetitions")


def of_time(basis: StarBasis, proper_s: float, session_s: float, planned_s: float | None) -> Tally:
    planned_s = planned_s or max(session_s, USUAL_S)
    return Tally(basis, round(proper_s, 1), round(planned_s, 1), "seconds")


def alike(repetitions: Sequence[Repetition]) -> Mask:
    """Those that resemble the most typical one: the verdict where there is no reference.

    Everyday movement also goes out and back, but differently each time. So unless most of the
    repetitions are alike, none is.
    """
    count = len(repetitions)
    if not count:
        return np.zeros(0, dtype=bool)
    tried = slice(None, None, math.ceil(count / _MOST_CANDIDATES))
    extents = [(each.duration_s, each.shift_m or each.range_deg) for each in repetitions]
    logs = np.log(np.maximum(extents, 1e-3))
    like = (np.abs(logs[tried, None] - logs) < np.log(ALIKE_FACTOR)).all(axis=-1)
    for directions, most_deg in (
        ([() if each.shift_m else each.axis for each in repetitions], ALIKE_AXIS_DEG),
        ([each.start_up for each in repetitions], ALIKE_START_DEG),
    ):
        if all(directions):
            vectors = np.array(directions)
            like &= vectors[tried] @ vectors.T > np.cos(np.radians(most_deg))
    best: Mask = like[like.sum(axis=1).argmax()]
    return best if 2 * best.sum() > count else np.zeros_like(best)
