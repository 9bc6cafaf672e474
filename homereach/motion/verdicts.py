"""Verdicts on repetitions, against the same person's reference repetition."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np

from homereach.motion.exercise import ExerciseMeasures, Orientations, measure_exercise
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.repetitions.path import Movement
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.sampling import unit
from homereach.motion.units import Floats

# These are wide: one repetition is a loose reference, and healthy people vary this much around it.
RANGE_TOLERANCE = 0.15
LEAST_EXCESS_DEG = 20
AXIS_TOLERANCE_DEG = 40
LEAST_ASIDE_DEG = 15
PACE_FACTOR = 1.6
# Gravity tells of a strap that was moved, unless it was turned about the vertical.
SAME_START_DEG = 25


class Verdict(StrEnum):
    CORRECT = "correct"
    TOO_FAST = "too_fast"
    TOO_SLOW = "too_slow"
    TOO_SMALL = "too_small"
    TOO_LARGE = "too_large"
    OFF_PLANE = "off_plane"


@dataclass(frozen=True)
class Reference:
    """A repetition done properly: the middle one, if several were shown."""

    sensor: str
    held_deg: float
    duration_s: float
    shift_m: float | None
    axis: tuple[float, ...]
    start_up: tuple[float, ...]

    @classmethod
    def shown_in(
        cls,
        recording: Recording,
        sensor: str | None = None,
        orientations: Orientations | None = None,
    ) -> Self:
        shown = measure_exercise(
            recording, sensor=sensor, orientations=orientations, known_to_exercise=True
        )
        if not shown.repetitions:
            raise UnusableRecordingError(
                "The reference holds no repetition. It needs one whole movement, out and back."
            )
        return cls(
            shown.sensor,
            held_deg=float(np.median([_held_deg(shown, each) for each in shown.repetitions])),
            duration_s=float(np.median([each.duration_s for each in shown.repetitions])),
            shift_m=shown.shift_m,
            axis=tuple(_middle(each.axis for each in shown.repetitions).tolist()),
            start_up=tuple(_middle(each.start_up for each in shown.repetitions).tolist()),
        )


@dataclass(frozen=True)
class Comparison:
    """One repetition beside the reference."""

    verdict: Verdict
    range_percent: float
    duration_percent: float
    axis_off_deg: float | None  # None where the plane cannot be judged


def compare(measures: ExerciseMeasures, reference: Reference) -> tuple[Comparison, ...]:
    """A comparison for each repetition."""
    with_plane = plane_can_be_compared(measures, reference)
    return tuple(_compare(measures, each, reference, with_plane) for each in measures.repetitions)


def plane_can_be_compared(measures: ExerciseMeasures, reference: Reference) -> bool:
    """Only for turns, and only if the sensor seems to sit as it did in the reference."""
    ups = [each.start_up for each in measures.repetitions if each.start_up]
    if not ups or measures.movement is not Movement.TURN or reference.shift_m is not None:
        return False
    return _between_deg(_middle(ups), reference.start_up) < SAME_START_DEG


def commonest(verdicts: Iterable[Verdict]) -> Verdict | None:
    """In a tie a fault wins over `correct`, so that it is not overlooked."""
    counts = Counter(verdicts)
    return max(counts, key=lambda each: (counts[each], each is not Verdict.CORRECT), default=None)


def pace_fault(duration_ratio: float, range_ratio: float, factor: float) -> Verdict | None:
    """A smaller movement may well take less time, and a larger one more: the speed must differ."""
    speed_ratio = range_ratio / duration_ratio
    if duration_ratio < 1 / factor and speed_ratio > 1 + RANGE_TOLERANCE:
        return Verdict.TOO_FAST
    if duration_ratio > factor and speed_ratio < 1 - RANGE_TOLERANCE:
        return Verdict.TOO_SLOW
    return None


def _compare(
    measures: ExerciseMeasures, repetition: Repetition, reference: Reference, with_plane: bool
) -> Comparison:
    held_deg = _held_deg(measures, repetition)
    if repetition.shift_m and reference.shift_m:
        ratio = repetition.shift_m / reference.shift_m
        large = ratio > 1 + 2 * RANGE_TOLERANCE
    else:
        ratio = held_deg / max(reference.held_deg, 1.0)
        large = ratio > 1 + RANGE_TOLERANCE and held_deg > reference.held_deg + LEAST_EXCESS_DEG
    off_deg = _between_deg(repetition.axis, reference.axis) if with_plane else 0.0
    aside_deg = held_deg * np.sin(np.radians(min(off_deg, 90)))
    duration_ratio = repetition.duration_s / reference.duration_s
    pace = pace_fault(duration_ratio, ratio, PACE_FACTOR)
    # Haste comes first, since it spoils the range and the plane as well.
    faults = {
        Verdict.TOO_FAST: pace is Verdict.TOO_FAST,
        Verdict.TOO_SMALL: ratio < 1 - RANGE_TOLERANCE,
        Verdict.TOO_LARGE: large,
        Verdict.OFF_PLANE: off_deg > AXIS_TOLERANCE_DEG and aside_deg > LEAST_ASIDE_DEG,
        Verdict.TOO_SLOW: pace is Verdict.TOO_SLOW,
    }
    verdict = next((fault for fault, found in faults.items() if found), Verdict.CORRECT)
    return Comparison(verdict, 100 * ratio, 100 * duration_ratio, off_deg if with_plane else None)


def _held_deg(measures: ExerciseMeasures, repetition: Repetition) -> float:
    """The usual angle near the top, so that a flick past it earns nothing."""
    first, last = np.searchsorted(measures.time_s, [repetition.start_s, repetition.end_s])
    angle_deg = measures.angle_deg[first : last + 1]
    return float(np.median(angle_deg[angle_deg >= 0.8 * angle_deg.max()]))


def _middle(directions: Iterable[tuple[float, ...]]) -> Floats:
    return unit(np.median(list(directions), axis=0))


def _between_deg(first: Floats | tuple[float, ...], second: tuple[float, ...]) -> float:
    return float(np.degrees(np.arccos(np.clip(np.dot(first, second), -1, 1))))
