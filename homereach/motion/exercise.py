"""Repetitions and range of one exercise session, with nothing known about the exercise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from homereach.motion.orientation import OrientedStretch, orient_stretches
from homereach.motion.plausibility import usable_stretches
from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.motion.repetitions.choice import clearest_sensor, find_sensor_pattern
from homereach.motion.repetitions.matching import are_fidgets, match, match_either_way
from homereach.motion.repetitions.path import (
    MOVEMENT_BAND_HZ,
    Movement,
    Series,
    path_of_angle,
    paths_of_sensor,
    smooth_poses,
)
from homereach.motion.repetitions.pattern import find_pattern
from homereach.motion.repetitions.ranges import (
    Repetition,
    angle_from_start_deg,
    angle_repetitions,
    sensor_repetitions,
)
from homereach.motion.sampling import even_times, resample
from homereach.motion.units import Floats

ALGORITHM_VERSION = "2"

Orientations = Mapping[str, Sequence[OrientedStretch]]


@dataclass(frozen=True, eq=False)
class ExerciseMeasures:
    sensor: str  # or the name of the given angle
    repetitions: tuple[Repetition, ...]
    time_s: Floats
    angle_deg: Floats  # smoothed; one NaN marks each gap
    gaps: tuple[tuple[float, float], ...]
    warnings: tuple[str, ...]
    movement: Movement = Movement.TURN

    @property
    def reps(self) -> int:
        return len(self.repetitions)

    @property
    def rom_deg(self) -> float | None:
        return median_of_known([each.range_deg for each in self.repetitions])

    @property
    def peak_deg(self) -> float | None:
        return median_of_known([each.peak_deg for each in self.repetitions])

    @property
    def shift_m(self) -> float | None:
        return median_of_known([each.shift_m for each in self.repetitions])


def measure_exercise(
    recording: Recording,
    *,
    sensor: str | None = None,
    orientations: Orientations | None = None,
    known_to_exercise: bool = False,
) -> ExerciseMeasures:
    """Measure at the given sensor, or else at the one that shows the exercise best.

    `orientations` spares computing them again. They are best made without the magnetometer.
    With `known_to_exercise`, even a small and brief movement is not taken for a fidget.
    """
    poses, refusals = {}, []
    for name in _sensors(recording, sensor):
        track = recording.tracks[name]
        try:
            stretches = (orientations or {}).get(name)
            stretches = stretches or orient_stretches(track, use_magnetometer=False)
        except UnusableRecordingError as error:
            refusals.append(f"{name}: {error}" if len(recording.tracks) > 1 else str(error))
        else:
            poses[name] = smooth_poses(track, stretches)
    if not poses:
        raise UnusableRecordingError(" ".join(refusals))

    patterns = {name: find_sensor_pattern(paths_of_sensor(each)) for name, each in poses.items()}
    sensor = clearest_sensor(patterns)
    track, pattern = recording.tracks[sensor], patterns[sensor]
    found = match_either_way(pattern) if pattern else None
    smooth = poses[sensor].slower_than(pattern.band_hz if pattern else MOVEMENT_BAND_HZ)
    repetitions = sensor_repetitions(found, smooth) if found else ()
    if not known_to_exercise and are_fidgets(found):
        repetitions = ()
    movement = pattern.path.movement if pattern and repetitions else Movement.TURN
    return ExerciseMeasures(
        sensor,
        repetitions,
        *_broken_at_gaps(smooth, angle_from_start_deg(smooth, found)),
        gaps=track.gaps,
        warnings=(*recording.warnings, *track.warnings, *refusals, *_doubts(movement)),
        movement=movement,
    )


def measure_angle(time_s: Floats, angle_deg: Floats, name: str = "angle") -> ExerciseMeasures:
    """Count the rises and returns of an angle, such as a joint's. NaN is a missing sample."""
    known = np.isfinite(time_s) & np.isfinite(angle_deg)
    time_s, first = np.unique(time_s[known], return_index=True)
    angle_rad = np.radians(angle_deg[known][first])[:, None]
    track, parts = Track(time_s, rate_hz=np.nan), []
    for rows in usable_stretches(track) if len(track) > 1 else ():
        grid_s = even_times(time_s[rows], track.period_s)
        parts.append((grid_s, resample(angle_rad[rows], time_s[rows], grid_s)))
    if not parts:
        raise UnusableRecordingError(f"Too little of the {name} is known to count repetitions.")

    detailed = Series.smooth(parts)
    pattern = find_pattern(path_of_angle(detailed))
    smooth = detailed.slower_than(pattern.band_hz if pattern else MOVEMENT_BAND_HZ)
    smooth_deg = np.degrees(smooth.values[:, 0])
    repetitions: tuple[Repetition, ...] = ()
    if pattern:
        found = match(pattern if pattern.travel[0] > 0 else pattern.reversed())
        repetitions = () if are_fidgets(found) else angle_repetitions(found, smooth_deg)
    trace = _broken_at_gaps(smooth, smooth_deg)
    return ExerciseMeasures(name, repetitions, *trace, track.gaps, track.warnings)


def _sensors(recording: Recording, wanted: str | None) -> list[str]:
    if not recording.tracks:
        raise UnusableRecordingError("The recording has no samples.")
    if wanted is not None and wanted not in recording.tracks:
        raise UnusableRecordingError(
            f"The recording has no sensor '{wanted}', only: {', '.join(recording.tracks)}."
        )
    return list(recording.tracks) if wanted is None else [wanted]


def _broken_at_gaps(series: Series, angle_deg: Floats) -> tuple[Floats, Floats]:
    after = [rows.start for rows in series.stretches[1:]]
    within_s = [(series.time_s[row - 1] + series.time_s[row]) / 2 for row in after]
    return np.insert(series.time_s, after, within_s), np.insert(angle_deg, after, np.nan)


def _doubts(movement: Movement) -> list[str]:
    if movement is Movement.TURN:
        return []
    return [
        f"The repetitions are a {movement} in which the sensor hardly turns. The range is the "
        "little that it did turn, and not that of the joints that moved it."
    ]


def median_of_known(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.median(known)) if known else None
