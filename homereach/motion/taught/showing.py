"""The start and target poses in a recording of an exercise being shown."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from homereach.motion.exercise import ExerciseMeasures, measure_exercise
from homereach.motion.quaternions import angle_between_rad, continuous
from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.motion.repetitions.choice import ENOUGH_FOR_A_LIMB, FROM_THE_TRUNK_OUTWARDS
from homereach.motion.repetitions.path import Movement
from homereach.motion.sampling import lengths, unit
from homereach.motion.taught.poses import Sensors, Timed, stored_poses
from homereach.motion.units import Floats, Indices

STILL_MOMENT_S = 0.4
HELD_S = 0.8
LOOK_BACK_S = 0.7  # for the start pose, from the first sign of movement

Span = tuple[float, float]


@dataclass(frozen=True)
class Showing:
    sensor: str
    spans_s: tuple[tuple[Span, Span], ...]  # in which to find the start, and the target


def find_showing(recording: Recording, sensor: str | None, after_s: float) -> Showing:
    tracks = {name: _after(track, after_s) for name, track in recording.tracks.items()}
    shown = measure_exercise(Recording(tracks), sensor=sensor, known_to_exercise=True)
    if shown.movement is not Movement.TURN:
        raise UnusableRecordingError(
            f"The sensor '{shown.sensor}' hardly turns in this exercise, so it cannot follow it. "
            "Wear it on a part of the arm that does turn."
        )
    spans_s = [
        (_bottom_s(shown, each.start_s, each.range_deg), _top_s(shown, each.start_s, each.end_s))
        for each in shown.repetitions
    ]
    if spans_s:
        return Showing(shown.sensor, tuple(spans_s))
    if sensor is None and len(tracks) > 1:
        raise UnusableRecordingError(
            "No repetition was found. Show the way back as well, or name the sensor that moves."
        )
    first_s = shown.time_s[0]
    last_s = shown.gaps[0][0] if shown.gaps and shown.gaps[0][0] > first_s else shown.time_s[-1]
    return Showing(shown.sensor, (((first_s, first_s + 1), _top_s(shown, first_s, last_s)),))


def held_showing(
    recording: Recording, sensor: str | None, start_s: float, target_s: float
) -> Showing:
    """Unless it is named, the sensor is the one nearest the trunk among those that turned most."""
    spans_s = (start_s - HELD_S, start_s), (target_s - HELD_S, target_s)
    turns_rad = {}
    for name in recording.tracks.keys() & {sensor} if sensor else recording.tracks:
        series = stored_poses(recording, Sensors((name,), False, ()), None)
        if (poses := still_poses(series, spans_s)) is not None:
            turns_rad[name] = float(angle_between_rad(*unit(poses)))
    if not turns_rad:
        raise UnusableRecordingError("The sensor was not recording while both poses were held.")
    movers = [
        n for n, rad in turns_rad.items() if rad >= ENOUGH_FOR_A_LIMB * max(turns_rad.values())
    ]
    nearest = next((name for name in FROM_THE_TRUNK_OUTWARDS if name in movers), movers[0])
    return Showing(nearest, (spans_s,))


def still_poses(series: Timed, spans_s: tuple[Span, Span]) -> Floats | None:
    """The start and the target, each averaged over its stillest moment. None if they lack poses."""
    time_s, poses = series
    (first_s, _), (_, last_s) = spans_s
    rows = slice(*np.searchsorted(time_s, [first_s, last_s + STILL_MOMENT_S]))
    time_s, poses = time_s[rows], poses[rows]
    within = [np.flatnonzero((time_s >= from_s) & (time_s <= to_s)) for from_s, to_s in spans_s]
    if not all(map(len, within)) or len(time_s) < 3:
        return None
    poses = np.hstack([continuous(quat) for quat in np.hsplit(poses, poses.shape[1] // 4)])
    period_s = float(np.median(np.diff(time_s)))
    return np.array([_stillest(poses, rows, period_s) for rows in within])


def _stillest(poses: Floats, rows: Indices, period_s: float) -> Floats:
    """Where the arm only turns round, the moment is short, so that it does not cut the corner."""
    width = max(1, min(round(STILL_MOMENT_S / period_s), len(rows) // 2))
    mean = uniform_filter1d(poses, width, axis=0)
    variance = uniform_filter1d(lengths(poses) ** 2, width) - lengths(mean) ** 2
    return np.asarray(mean[rows[variance[rows].argmin()]])


def _bottom_s(shown: ExerciseMeasures, start_s: float, range_deg: float) -> Span:
    away_s = shown.time_s[~(shown.angle_deg < 0.1 * range_deg) & (shown.time_s < start_s)]
    return float(away_s.max(initial=start_s - LOOK_BACK_S)), start_s


def _top_s(shown: ExerciseMeasures, from_s: float, to_s: float) -> Span:
    rows = (shown.time_s >= from_s) & (shown.time_s <= to_s) & np.isfinite(shown.angle_deg)
    angle_deg = shown.angle_deg[rows]
    top_s = shown.time_s[rows][angle_deg >= 0.9 * angle_deg.max()]
    return float(top_s[0]), float(top_s[-1])


def _after(track: Track, after_s: float) -> Track:
    rows = track.time_s >= after_s
    signals = {name: values[rows] for name, values in track.signals.items()}
    return track if rows.all() else Track.from_samples(track.time_s[rows], track.rate_hz, **signals)
