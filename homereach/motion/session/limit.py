"""The safe limit, judged on the angle over the whole session, whatever was counted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from homereach.motion.body.segments import FOREARM, HAND, UPPER_ARM
from homereach.motion.exercise import Orientations, measure_exercise
from homereach.motion.joints import JointAngles
from homereach.motion.limit_passes import (
    LimitPass,
    LimitReport,
    find_passes,
    level_doubts,
    with_counted,
)
from homereach.motion.plausibility import only_drifts
from homereach.motion.reaching.results import Task
from homereach.motion.recording import Recording
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.session import getting_ready
from homereach.motion.session.calibrating import HELD_BEFORE_BEGINNING_S
from homereach.motion.session.count import REACHING_ANGLE, Basis, Count
from homereach.motion.session.known import Known
from homereach.motion.session.sensor_limit import SensorTurns
from homereach.motion.taught import TaughtRepetition, untaught
from homereach.motion.taught.poses import Sensors, stored_poses
from homereach.motion.units import Floats, Mask

HIGHEST_REST_DEG = 30  # of an upper arm whose hand lies on a table
NEAR_A_GAP_S = 1.0
_OUTWARDS = (UPPER_ARM, FOREARM, HAND)

_IN_THE_CALIBRATION = "The movement was taken for a calibration, which nobody had announced."
_BY_ANOTHER_SENSOR = (
    "A sensor was silent then, so the angle is the turn of the one on the {}, which other joints "
    "may have added to."
)


def judge_limit(
    recording: Recording,
    known: Known,
    count: Count,
    joints: JointAngles | None,
    orientations: Orientations,
    calibration_s: tuple[float, float] | None,
) -> LimitReport | None:
    """`calibration_s` is the span of the session's own calibration. None without a limit."""
    if (limit_deg := known.limit_deg) is None:
        return None
    # A joint's angle may be past the limit at rest. One sensor's turn cannot be.
    only_drifted = not count.reps and all(map(only_drifts, recording.tracks.values()))
    if not orientations or (only_drifted and not joints):
        return LimitReport(limit_deg)
    calibrated_s = calibration_s[1] if calibration_s else -np.inf
    from_s = calibrated_s if known.begins_s is None else known.begins_s
    done = _since(count.repetitions, from_s)
    angle_deg = _joint_angle_deg(joints, known, done, from_s) if joints else None
    if count.basis is Basis.TAUGHT:
        report, seen_s = (
            LimitReport(limit_deg, count.limit_passes, count.limit_doubts),
            count.time_s,
        )
    elif joints and angle_deg is not None:
        report = _by_joint(joints.time_s, angle_deg, known, limit_deg, from_s, done)
        seen_s = joints.time_s[np.isfinite(angle_deg)]
        if calibration_s and known.motion and not known.calibration_announced:
            during = slice(*joints.time_s.searchsorted(calibration_s))
            passes = find_passes(joints.time_s[during], angle_deg[during], limit_deg)
            report = report.adding(passes, _IN_THE_CALIBRATION)
    else:
        sensor = count.of if done else untaught.moving_sensor(known.exercise, orientations)
        turns = _turns(recording, orientations, sensor, known, from_s)
        report = LimitReport(limit_deg, *turns.passes(done if count.has_range else [], limit_deg))
        seen_s = turns.time_s
    tops = [(each, top) for each in count.repetitions if (top := _top_past(each, limit_deg))]
    report = replace(report, passes=tuple(with_counted(report.passes, tops)))
    report = _with_unseen(report, recording, orientations, known, from_s, seen_s)
    return getting_ready.labelled(report, recording, known, count)


def _by_joint(
    time_s: Floats,
    angle_deg: Floats,
    known: Known,
    limit_deg: float,
    from_s: float,
    done: Sequence[Repetition],
) -> LimitReport:
    later, is_marked = time_s >= from_s, known.begins_s is not None
    passes = find_passes(time_s[later], angle_deg[later], limit_deg, starts_in_position=is_marked)
    doubts = level_doubts(passes, done) if known.motion and known.motion.is_level else []
    return LimitReport(limit_deg, tuple(passes), tuple(doubts))


def _with_unseen(
    report: LimitReport,
    recording: Recording,
    orientations: Orientations,
    known: Known,
    from_s: float,
    seen_s: Floats,
) -> LimitReport:
    """Adds what another sensor showed while the angle was not seen, as its own was silent."""
    nearest = _OUTWARDS.index(known.motion.sensors[-1]) if known.motion else 0
    for sensor in (each for each in _OUTWARDS[nearest:] if each in orientations):
        time_s = np.concatenate([each.time_s for each in orientations[sensor]])
        if not _are_unseen(time_s[time_s > from_s], seen_s).any():
            continue
        own = measure_exercise(recording, sensor=sensor, orientations=orientations).repetitions
        turns = _turns(recording, orientations, sensor, known, from_s)
        passes, doubts = turns.passes(_since(own, from_s), report.limit_deg)
        unseen = _are_unseen(np.array([each.peak_s for each in passes]), seen_s)
        passes = tuple(each for each, is_unseen in zip(passes, unseen, strict=True) if is_unseen)
        report = report.adding(passes, _BY_ANOTHER_SENSOR.format(sensor.replace("_", " ")), *doubts)
    return report


def _are_unseen(time_s: Floats, seen_s: Floats) -> Mask:
    before, after = (seen_s.searchsorted(time_s + by_s) for by_s in (-NEAR_A_GAP_S, NEAR_A_GAP_S))
    return np.asarray(before == after)


def _turns(
    recording: Recording, orientations: Orientations, sensor: str, known: Known, from_s: float
) -> SensorTurns:
    time_s, poses = stored_poses(recording, Sensors((sensor,), False, ()), orientations)
    return SensorTurns(time_s, poses, 1 / recording.tracks[sensor].period_s, known, from_s)


def _since(done: Sequence[Repetition | TaughtRepetition], from_s: float) -> list[Repetition]:
    untaught_ones = (each for each in done if isinstance(each, Repetition))
    return [each for each in untaught_ones if each.start_s >= from_s - HELD_BEFORE_BEGINNING_S]


def _top_past(repetition: Repetition | TaughtRepetition, limit_deg: float) -> LimitPass | None:
    """A joint's limit holds from its neutral position, wherever the repetition began."""
    top_deg, at_s = repetition.range_deg, repetition.peak_s
    if isinstance(repetition, Repetition) and repetition.peak_deg is not None:
        top_deg = repetition.peak_deg
    return LimitPass(at_s, at_s, at_s, top_deg) if top_deg > limit_deg else None


def _joint_angle_deg(
    joints: JointAngles, known: Known, done: Sequence[Repetition], from_s: float
) -> Floats | None:
    if known.motion and known.motion.angle in joints.angles_deg and not known.taught:
        return known.motion.sign * joints.angles_deg[known.motion.angle]
    if known.exercise not in tuple(Task) or REACHING_ANGLE not in joints.angles_deg:
        return None
    # The range of a reach is its rise from rest, and so is its limit.
    angle_deg = joints.angles_deg[REACHING_ANGLE]
    measured = np.isfinite(angle_deg)
    if not measured.any():
        return None
    rests_s = [each.start_s for each in done] or [max(from_s, joints.time_s[0])]
    rests_deg = np.interp(rests_s, joints.time_s[measured], angle_deg[measured])
    return angle_deg - min(float(rests_deg[0]), float(np.median(rests_deg)), HIGHEST_REST_DEG)
