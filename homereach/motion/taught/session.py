"""A stored session of a taught exercise."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean, median
from typing import Self

import numpy as np

from homereach.motion.calibration import Calibration
from homereach.motion.exercise import Orientations
from homereach.motion.limit_passes import LimitPass
from homereach.motion.recording import Recording
from homereach.motion.taught.assessment import TaughtRepetition
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.follower import Follower
from homereach.motion.taught.poses import Sensors, stored_poses
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats
from homereach.motion.verdicts import Verdict, commonest

NOTABLY_ASTRAY_S = 3

_ANY_DIRECTION = (
    "Without a calibration it is not known how the sensor was strapped on, so the arm may have "
    "gone in another direction than was taught."
)


@dataclass(frozen=True)
class Summary:
    """A figure is None where there is no repetition to take it from."""

    reps: int
    prescribed_reps: int
    sets: int  # whole ones
    prescribed_sets: int
    overextended_reps: int
    verdict: Verdict | None  # the commonest
    rom_deg: float | None
    peak_range_deg: float | None
    least_percent: float | None
    mean_percent: float | None
    greatest_percent: float | None
    mean_target_hold_s: float | None
    mean_start_hold_s: float | None
    mean_plane_error_deg: float | None
    greatest_plane_error_deg: float | None

    @classmethod
    def of(cls, repetitions: Sequence[TaughtRepetition], exercise: TaughtExercise) -> Self:
        ranges_deg = [each.range_deg for each in repetitions]
        percents = [each.percent for each in repetitions]
        errors_deg = [e.plane_error_deg for e in repetitions if e.plane_error_deg is not None]
        return cls(
            reps=len(repetitions),
            prescribed_reps=exercise.repetitions * exercise.sets,
            sets=len(repetitions) // exercise.repetitions,
            prescribed_sets=exercise.sets,
            overextended_reps=sum(each.overextended for each in repetitions),
            verdict=commonest(each.verdict for each in repetitions),
            rom_deg=median(ranges_deg) if repetitions else None,
            peak_range_deg=max(ranges_deg, default=None),
            least_percent=min(percents, default=None),
            mean_percent=_mean(percents),
            greatest_percent=max(percents, default=None),
            mean_target_hold_s=_mean([each.target_hold_s for each in repetitions]),
            mean_start_hold_s=_mean([each.start_hold_s for each in repetitions]),
            mean_plane_error_deg=_mean(errors_deg),
            greatest_plane_error_deg=max(errors_deg, default=None),
        )


@dataclass(frozen=True)
class TaughtSession:
    repetitions: tuple[TaughtRepetition, ...]
    summary: Summary
    gaps: tuple[tuple[float, float], ...]
    warnings: tuple[str, ...]
    time_s: Floats = field(compare=False, repr=False)
    angle_deg: Floats = field(compare=False, repr=False)  # the travel; NaN while there is no start
    limit_passes: tuple[LimitPass, ...] = ()  # counted as repetitions or not
    limit_doubts: tuple[str, ...] = ()


def measure_taught(
    recording: Recording,
    exercise: TaughtExercise,
    calibration: Calibration | None = None,
    *,
    includes_calibration: bool = False,
    strap_unmoved: bool = False,
    starts_s: Iterable[float] = (),
    orientations: Orientations | None = None,
    begins_s: float | None = None,
) -> TaughtSession:
    """Measure a whole session.

    With `includes_calibration`, the calibration was found in this recording, and is passed over.
    `strap_unmoved` says that the sensor has stayed on since the teaching, so that no calibration is
    needed to judge the plane. `starts_s` are the times at which the start pose was set again.
    The safe limit is not judged before `begins_s`, which is one of them.
    """
    wearing = Wearing.today(exercise, calibration, strap_unmoved)
    sensors = Sensors.choose(exercise, wearing, recording.tracks)
    time_s, poses = stored_poses(recording, sensors, orientations)
    tracks = [recording.tracks[name] for name in sensors.names]
    follower = Follower(exercise, wearing, 1 / tracks[0].period_s)

    first = int(np.searchsorted(time_s, calibrated_s(calibration, includes_calibration)[1]))
    later_s = [at_s for at_s in starts_s if np.searchsorted(time_s, at_s) >= first]
    traced_s, travel_deg = follow(follower, time_s[first:], poses[first:], later_s, begins_s).T

    warnings = [
        *recording.warnings,
        *(w for track in tracks for w in track.warnings),
        *sensors.warnings,
    ]
    return TaughtSession(
        tuple(follower.repetitions),
        Summary.of(follower.repetitions, exercise),
        gaps=tuple(sorted({gap for track in tracks for gap in track.gaps})),
        warnings=tuple(dict.fromkeys([*warnings, *_why_so_few(follower)])),
        time_s=traced_s,
        angle_deg=travel_deg,
        limit_passes=follower.limit_passes,
        limit_doubts=(*follower.limit_doubts, *(() if wearing.aligned else [_ANY_DIRECTION])),
    )


def follow(
    follower: Follower,
    time_s: Floats,
    poses: Floats,
    starts_s: Iterable[float],
    begins_s: float | None,
) -> Floats:
    """Through all the poses. Gives rows of time and travel."""
    restarts = set(np.searchsorted(time_s, list(starts_s)).tolist())
    first = None if begins_s is None else int(np.searchsorted(time_s, begins_s))
    trace = [np.empty((0, 2))]
    for begin, stop in pairwise(sorted({0, *restarts, len(time_s)})):
        if begin in restarts:
            follower.set_start(first=begin == first)
        trace.append(follower.feed(time_s[begin:stop], poses[begin:stop]))
    follower.finish()
    return np.vstack(trace)


def _why_so_few(follower: Follower) -> list[str]:
    if not follower.ever_started:
        return ["Nothing was counted, as the arm was never in the taught start pose."]
    prescribed = follower.exercise.repetitions * follower.exercise.sets
    if len(follower.repetitions) < prescribed and follower.astray_s > NOTABLY_ASTRAY_S:
        return [
            f"For {follower.astray_s:.0f} s the arm was moved in quite another direction than was "
            "taught. That was not counted."
        ]
    return []


def calibrated_s(calibration: Calibration | None, included: bool) -> tuple[float, float]:
    """When the calibration began and ended; long ago if it is no part of the recording."""
    return (included and calibration and calibration.span_s) or (-np.inf, -np.inf)


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
