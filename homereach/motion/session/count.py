"""Repetitions and range, in one shape whichever way they were measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from statistics import median

import numpy as np

from homereach.motion.calibration import Calibration
from homereach.motion.catalogue import JointMotion
from homereach.motion.exercise import Orientations, measure_angle, measure_exercise
from homereach.motion.joints import JointAngles
from homereach.motion.limit_passes import LimitPass
from homereach.motion.reaching.measure import measure_reaching
from homereach.motion.reaching.results import ReachingMeasures, Task, Trial
from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.motion.repetitions.path import Movement
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.session.known import Known
from homereach.motion.taught import Summary, TaughtExercise, TaughtRepetition, measure_taught
from homereach.motion.units import Floats

REACHING_ANGLE = "shoulder_elevation"


class Basis(StrEnum):
    """Ranges can be compared only on one basis, and of one sensor or angle."""

    SENSOR = "sensor"  # the turn of one sensor, whichever joints made it
    JOINT = "joint"
    TAUGHT = "taught"  # the travel along a taught arc
    REACHING = "reaching"


@dataclass(frozen=True, eq=False)
class Count:
    basis: Basis
    of: str  # the sensor or the joint angle
    sensors: tuple[str, ...]  # all that it rests on
    repetitions: Sequence[Repetition | TaughtRepetition]
    time_s: Floats
    angle_deg: Floats
    warnings: tuple[str, ...] = ()
    peak_deg: float | None = None  # of a joint, from its neutral position
    has_range: bool = True  # not so where the sensor shifts and hardly turns
    taught: Summary | None = None
    reaching: ReachingMeasures | None = None
    # Only a taught exercise has its safe limit judged while it is counted.
    limit_passes: tuple[LimitPass, ...] = ()
    limit_doubts: tuple[str, ...] = ()

    @property
    def reps(self) -> int:
        return len(self.repetitions)

    @property
    def rom_deg(self) -> float | None:
        return median(each.range_deg for each in self.repetitions) if self.repetitions else None


def by_sensor(recording: Recording, orientations: Orientations | None) -> Count:
    found = measure_exercise(recording, orientations=orientations)
    trace = found.time_s, found.angle_deg
    count = Count(Basis.SENSOR, found.sensor, (found.sensor,), found.repetitions, *trace)
    return replace(count, warnings=found.warnings, has_range=found.movement is Movement.TURN)


def by_joint(joints: JointAngles, motion: JointMotion, from_s: float) -> Count:
    if motion.angle not in joints.angles_deg:
        raise UnusableRecordingError("The sensors and the calibration do not give that angle.")
    later = joints.time_s >= from_s
    angle_deg = motion.sign * joints.angles_deg[motion.angle][later]
    found = measure_angle(joints.time_s[later], angle_deg, motion.name.lower())
    trace = found.time_s, found.angle_deg
    count = Count(Basis.JOINT, motion.angle, motion.sensors, found.repetitions, *trace)
    return replace(count, peak_deg=found.peak_deg)


def by_teaching(
    recording: Recording,
    exercise: TaughtExercise,
    known: Known,
    calibration: Calibration | None,
    orientations: Orientations,
) -> Count:
    found = measure_taught(
        recording,
        exercise,
        calibration,
        includes_calibration=calibration is not known.earlier_calibration,
        strap_unmoved=known.strap_unmoved,
        starts_s=known.starts_s,
        orientations=orientations,
        begins_s=known.begins_s,
    )
    sensors = tuple(filter(None, (exercise.sensor, exercise.reference_sensor)))
    trace = found.time_s, found.angle_deg
    count = Count(Basis.TAUGHT, exercise.sensor, sensors, found.repetitions, *trace)
    count = replace(count, limit_passes=found.limit_passes, limit_doubts=found.limit_doubts)
    return replace(count, warnings=found.warnings, taught=found.summary)


def by_reaching(
    recording: Recording, joints: JointAngles, task: Task, skip_s: tuple[float, float] | None
) -> Count:
    found = measure_reaching(recording, joints, task, skip_s=skip_s)
    later = joints.time_s >= (skip_s[1] if skip_s else -np.inf)
    track = Track(joints.time_s[later], rate_hz=np.nan)
    after_gaps = [rows.start for rows in track.stretches[1:]]
    time_s = np.insert(track.time_s, after_gaps, [np.mean(gap) for gap in track.gaps])
    angle_deg = np.insert(joints.angles_deg[REACHING_ANGLE][later], after_gaps, np.nan)
    repetitions = [_as_repetition(trial, time_s, angle_deg) for trial in found.trials]
    sensors = ("upper_arm", "forearm")
    count = Count(Basis.REACHING, REACHING_ANGLE, sensors, repetitions, time_s, angle_deg)
    return replace(count, warnings=found.warnings, reaching=found)


def _as_repetition(trial: Trial, time_s: Floats, angle_deg: Floats) -> Repetition:
    start_s, end_s = trial.phases[0].start_s, trial.phases[-1].end_s
    during = (time_s >= start_s) & (time_s <= end_s) & np.isfinite(angle_deg)
    time_s, angle_deg = time_s[during], angle_deg[during]
    peak = int(angle_deg.argmax())
    return Repetition(start_s, float(time_s[peak]), end_s, float(angle_deg[peak] - angle_deg[0]))
