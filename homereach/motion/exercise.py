"""Repetitions and range of one exercise session."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2, Floats

ALGORITHM_VERSION = "0"


@dataclass(frozen=True)
class Repetition:
    start_s: float
    peak_s: float
    end_s: float
    range_deg: float | None


@dataclass(frozen=True, eq=False)
class ExerciseMeasures:
    sensor: str
    repetitions: tuple[Repetition, ...]
    time_s: Floats
    angle_deg: Floats
    gaps: tuple[tuple[float, float], ...]
    warnings: tuple[str, ...]

    @property
    def reps(self) -> int:
        return len(self.repetitions)

    @property
    def rom_deg(self) -> float | None:
        ranges_deg = [each.range_deg for each in self.repetitions if each.range_deg is not None]
        return float(np.median(ranges_deg)) if ranges_deg else None


def measure_exercise(recording: Recording) -> ExerciseMeasures:
    if not recording.tracks:
        raise UnusableRecordingError("The recording has no samples.")
    found = [_measure(sensor, track) for sensor, track in recording.tracks.items()]
    return max(found, key=lambda measures: measures.reps * (measures.rom_deg or 0))


def _measure(sensor: str, track: Track) -> ExerciseMeasures:
    stretches = [rows for rows in track.stretches if rows.stop - rows.start >= 10]
    if not stretches or not 1e-4 < track.period_s < 0.25:
        raise UnusableRecordingError("The recording is too short to measure.")
    times, angles, repetitions = [], [], []
    for rows in stretches:
        time_s, poses = track.time_s[rows], _poses(track, rows)
        angle_deg = np.degrees((poses[0].inv() * poses).magnitude())
        peaks, shape = find_peaks(angle_deg, prominence=max(5, np.ptp(angle_deg) / 3), width=0)
        for peak, start, end, range_deg in zip(
            peaks, shape["left_ips"], shape["right_ips"], shape["prominences"], strict=True
        ):
            start_s, peak_s, end_s = time_s[[int(start), peak, int(end)]].tolist()
            repetitions.append(Repetition(start_s, peak_s, end_s, float(range_deg)))
        times += [time_s, time_s[-1:] + track.period_s]
        angles += [angle_deg, np.array([np.nan])]
    trace = np.concatenate(times[:-1]), np.concatenate(angles[:-1])
    return ExerciseMeasures(sensor, tuple(repetitions), *trace, track.gaps, track.warnings)


def _poses(track: Track, rows: slice) -> Rotation:
    if track.acc is not None and track.gyr is not None:
        if np.median(np.linalg.norm(track.acc, axis=1)) < GRAVITY_MS2 / 2:
            raise UnusableRecordingError("The acceleration has no gravity in it.")
        quat = offlineVQF(track.gyr[rows], track.acc[rows], None, track.period_s)["quat6D"]
    elif track.quat is not None:
        quat = track.quat[rows]
    else:
        raise UnusableRecordingError("The recording has no gyroscope or no accelerometer.")
    return Rotation.from_quat(quat, scalar_first=True)
