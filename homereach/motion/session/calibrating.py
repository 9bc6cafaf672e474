"""Telling a session's calibration from the exercise that follows it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from homereach.motion.body.segments import HAND, SEGMENTS, Movement
from homereach.motion.calibration import Calibration, find_calibration
from homereach.motion.exercise import Orientations
from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.motion.session.known import Known

SHORTEST_CALIBRATION_S = 5
SHORTEST_EXERCISE_S = 3
HELD_BEFORE_BEGINNING_S = 1


def calibration_in(
    recording: Recording, known: Known, orientations: Orientations | None = None
) -> Calibration | None:
    """With one sensor, two exercises in a row look just like one, so it must be announced."""
    if len(recording.tracks.keys() & SEGMENTS) < (1 if known.calibration_announced else 2):
        return None
    movements = set(Movement)
    if known.calibration_announced and known.begins_s is not None:
        found = _find(between(recording, -np.inf, known.begins_s), known, None, movements)
        if not (found and found.span_s):
            return found
        # Getting into position is no repetition, nor is a movement too small to calibrate with.
        until_s = max(found.span_s[1], known.begins_s - HELD_BEFORE_BEGINNING_S)
        return replace(found, span_s=(found.span_s[0], until_s))
    if ended_s := next((at_s for at_s in known.starts_s if at_s > SHORTEST_CALIBRATION_S), None):
        return _find(between(recording, -np.inf, ended_s), known, None, movements)
    # Nothing marks the end, so the exercise may pass for one more movement.
    if known.motion and HAND in known.motion.sensors:
        movements.remove(Movement.WRIST_FLEXION)
    found = _find(recording, known, orientations, movements)
    last_s = max((t.time_s[-1] for t in recording.tracks.values() if len(t)), default=0)
    if found and known.exercise and last_s - _end_s(found) < SHORTEST_EXERCISE_S:
        others = (_find(recording, known, orientations, movements - {m}) for m in found.movements)
        shorter = [each for each in others if each and _end_s(each) < _end_s(found)]
        return max(shorter, key=_end_s, default=found)
    return found


def after_calibration(recording: Recording, known: Known) -> Recording:
    found = calibration_in(recording, known)
    later = between(recording, _end_s(found), np.inf) if found else recording
    return later if all(map(len, later.tracks.values())) else recording


def _find(
    recording: Recording,
    known: Known,
    orientations: Orientations | None,
    movements: Collection[Movement],
) -> Calibration | None:
    announced = known.calibration_announced
    try:
        return find_calibration(
            recording, known.side, orientations, announced=announced, movements=movements
        )
    except UnusableRecordingError:
        return None


def _end_s(calibration: Calibration) -> float:
    return calibration.span_s[1] if calibration.span_s else -np.inf


def between(recording: Recording, from_s: float, until_s: float) -> Recording:
    tracks = {}
    for sensor, track in recording.tracks.items():
        rows = slice(*np.searchsorted(track.time_s, [from_s, until_s]))
        signals = {name: values[rows] for name, values in track.signals.items()}
        tracks[sensor] = Track.from_samples(track.time_s[rows], track.rate_hz, **signals)
    return Recording(tracks)
