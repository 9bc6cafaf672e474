from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from homereach.motion import trunk_lean
from homereach.motion.body.segments import TRUNK
from homereach.motion.calibration import Calibration
from homereach.motion.exercise import Orientations
from homereach.motion.joints import JointAngles, joint_angles
from homereach.motion.knocks import without_knocks
from homereach.motion.limit_passes import LimitReport, overlaps
from homereach.motion.lost_turns import by_accelerometer
from homereach.motion.metrics_vector import MetricsVector, metrics_vector
from homereach.motion.orientation import orient_stretches
from homereach.motion.quality import Figure, Finding, QualityReport, assess_quality
from homereach.motion.quality.likeness import unlike_repetitions
from homereach.motion.quaternions import vertical
from homereach.motion.reaching.results import Task
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.session import count as counting
from homereach.motion.session.calibrating import SHORTEST_EXERCISE_S, between, calibration_in
from homereach.motion.session.count import Basis, Count
from homereach.motion.session.known import Known
from homereach.motion.session.limit import NEAR_A_GAP_S, judge_limit

LONGEST_SETTLING_S = 30  # more than this before a calibration may have been exercise

_PASSED_OVER = "What was done before the calibration has not been counted."
_REUSED = "The calibration is that of an earlier session. It holds if no sensor was moved since."
_UNCALIBRATED = "There was no calibration."
_FALLBACK = "The range is the turn of one sensor, and {} not be measured. {}"
_BEFORE_CALIBRATING = "The limit was passed before the calibration, perhaps in getting ready."
_AT_A_GAP = "Samples are missing next to a pass, so the arm may have gone further."
_OTHER_BASIS = "The angle is the turn of one sensor, which other joints may have added to."
_BY_ACCELEROMETER = "The gyroscope was knocked or clipped, so gravity corrected the angle."


@dataclass(frozen=True, eq=False)
class SessionMeasures:
    count: Count
    metrics: MetricsVector | None
    quality: QualityReport
    doubtful: frozenset[Figure]
    warnings: tuple[str, ...]  # besides the findings of `quality`
    calibration: Calibration | None  # found in this session, or else the earlier one
    joints: JointAngles | None
    gaps: tuple[tuple[float, float], ...]  # of the sensors that were counted with
    limit: LimitReport | None = None  # if a safe limit applies
    leans_deg: tuple[float | None, ...] = ()  # the trunk's, for each repetition


def measure_session(recording: Recording, known: Known) -> SessionMeasures:
    as_sent, recording = recording, without_knocks(recording)
    orientations = _orientations(recording)
    own = calibration_in(recording, known, orientations)
    calibration = own or known.earlier_calibration
    skip_s = own.span_s if own else None
    warnings, doubtful = [], set()
    joints = None
    if calibration:
        try:
            joints = joint_angles(recording, calibration, orientations)
        except UnusableRecordingError as error:
            warnings.append(f"Joint angles could not be measured. {error}")
        else:
            warnings += [*joints.assumptions, *([] if own else [_REUSED])]
    if skip_s and skip_s[0] > LONGEST_SETTLING_S:
        warnings.append(_PASSED_OVER)
        doubtful.add(Figure.COUNT)

    count = _count(recording, known, calibration, joints, skip_s, orientations)
    quality = assess_quality(
        as_sent,
        counted_with=count.sensors,
        calibration=calibration,
        joints=joints,
        span_s=known.span_s,
        also=_unlike(count, recording),
    )
    doubtful |= quality.doubtful
    rests_on_joints = count.basis in (Basis.JOINT, Basis.REACHING)
    if not count.has_range or (rests_on_joints and Figure.JOINT_ANGLES in doubtful):
        doubtful.add(Figure.RANGE)
    # The quality report already tells of lost samples.
    told = {warning for track in recording.tracks.values() for warning in track.warnings}
    warnings += [each for each in (*recording.warnings, *count.warnings) if each not in told]
    used = [track for name, track in recording.tracks.items() if name in count.sensors]
    gaps = tuple(sorted({gap for track in used for gap in track.gaps}))
    if known.limit_deg is None or (corrected := by_accelerometer(recording)) is recording:
        limit = judge_limit(recording, known, count, joints, orientations, skip_s)
    else:
        limit = _corrected_limit(corrected, known, calibration, skip_s)
    if limit and own and known.begins_s is None:
        limit = _with_earlier_passes(limit, recording, known, own)
    return SessionMeasures(
        count,
        metrics_vector(count.time_s, count.angle_deg, count.repetitions),
        quality,
        frozenset(doubtful),
        tuple(dict.fromkeys(warnings)),
        calibration,
        joints,
        gaps,
        limit and limit.doubting(*_angle_doubts(limit, known, count, quality, gaps)),
        _leans_deg(count, known, orientations),
    )


def limit_as_if(recording: Recording, assumed: Known, why: str) -> LimitReport | None:
    """The limit of an exercise that the session is only taken for, with that as its doubt."""
    try:
        limit = measure_session(recording, assumed).limit
    except UnusableRecordingError:
        return None
    return limit and limit.doubting(why)


def _corrected_limit(
    corrected: Recording,
    known: Known,
    calibration: Calibration | None,
    skip_s: tuple[float, float] | None,
) -> LimitReport | None:
    """Only the limit goes by the corrected samples. Count and range keep their warning instead."""
    orientations, joints = _orientations(corrected), None
    with suppress(UnusableRecordingError):
        joints = joint_angles(corrected, calibration, orientations) if calibration else None
    count = _count(corrected, known, calibration, joints, skip_s, orientations)
    limit = judge_limit(corrected, known, count, joints, orientations, skip_s)
    return limit and limit.doubting(_BY_ACCELEROMETER)


def _with_earlier_passes(
    limit: LimitReport, recording: Recording, known: Known, calibration: Calibration
) -> LimitReport:
    """Exercise before a calibration is not counted, but it can still do harm."""
    until_s = calibration.span_s[0] if calibration.span_s else 0
    if until_s < SHORTEST_EXERCISE_S:
        return limit
    known = replace(
        known,
        calibration_announced=False,
        earlier_calibration=calibration,
        starts_s=tuple(at_s for at_s in known.starts_s if at_s < until_s),
        span_s=None,
    )
    with suppress(UnusableRecordingError):
        earlier = measure_session(between(recording, -np.inf, until_s), known)
        was_exercise = until_s > LONGEST_SETTLING_S or earlier.count.reps > 1
        if was_exercise and earlier.limit and earlier.limit.passes:
            return limit.adding(earlier.limit.passes, _BEFORE_CALIBRATING)
    return limit


def _angle_doubts(
    limit: LimitReport,
    known: Known,
    count: Count,
    quality: QualityReport,
    gaps: tuple[tuple[float, float], ...],
) -> list[str]:
    figures = {Figure.RANGE}
    if count.basis in (Basis.JOINT, Basis.REACHING):
        figures.add(Figure.JOINT_ANGLES)
    doubts = [each.message for each in quality.findings if figures & set(each.doubts)]
    # One sensor cannot tell a raised arm from a bent elbow, so a stray movement may be either.
    is_stray = known.motion and not all(overlaps(p, count.repetitions) for p in limit.passes)
    if count.basis is Basis.SENSOR and (known.taught or not count.has_range or is_stray):
        doubts.append(_OTHER_BASIS)
    if any(
        start_s - NEAR_A_GAP_S < each.end_s and each.start_s < end_s + NEAR_A_GAP_S
        for each in limit.passes
        for start_s, end_s in gaps
    ):
        doubts.append(_AT_A_GAP)
    return doubts


def _leans_deg(count: Count, known: Known, orientations: Orientations) -> tuple[float | None, ...]:
    """Where the chest's is the moving sensor, leaning is the exercise."""
    done, stretches = count.repetitions, orientations.get(TRUNK)
    if not stretches or count.of == TRUNK:
        return (None,) * len(done)
    time_s = np.concatenate([each.time_s for each in stretches])
    ups = vertical(np.vstack([each.quat for each in stretches]))
    return tuple(trunk_lean.leans_deg(time_s, ups, known.starts_s, done))


def _unlike(count: Count, recording: Recording) -> list[Finding]:
    """A joint's angle or a taught arc already says which movement is meant."""
    if count.basis is not Basis.SENSOR or not count.reps:
        return []
    repetitions = [each for each in count.repetitions if isinstance(each, Repetition)]
    return list(unlike_repetitions(repetitions, recording.tracks[count.of]))


def _orientations(recording: Recording) -> Orientations:
    found = {}
    for sensor, track in recording.tracks.items():
        with suppress(UnusableRecordingError):  # named by whichever measure needs that sensor
            found[sensor] = orient_stretches(track, use_magnetometer=False)
    return found


def _count(
    recording: Recording,
    known: Known,
    calibration: Calibration | None,
    joints: JointAngles | None,
    skip_s: tuple[float, float] | None,
    orientations: Orientations,
) -> Count:
    from_s = skip_s[1] if skip_s else -np.inf
    if joints and joints.time_s[-1] - from_s < SHORTEST_EXERCISE_S:
        return Count(Basis.SENSOR, joints.clock_sensor, (), (), np.empty(0), np.empty(0))
    notes: tuple[str, ...] = ()
    try:
        if known.taught:
            return counting.by_teaching(recording, known.taught, known, calibration, orientations)
        if known.exercise in tuple(Task):
            return counting.by_reaching(recording, _needed(joints), Task(known.exercise), skip_s)
        # One watch is the usual case, and no fault: the basis says what was measured.
        if known.motion and (joints or len(recording.tracks) > 1):
            return counting.by_joint(_needed(joints), known.motion, from_s)
    except UnusableRecordingError as error:
        wanted = "the taught exercise could" if known.taught else "the joint's own angle could"
        notes = (_FALLBACK.format(wanted, error),)
    if skip_s:
        count = counting.by_sensor(between(recording, from_s, np.inf), None)
    else:
        count = counting.by_sensor(recording, orientations)
    return replace(count, warnings=(*notes, *count.warnings))


def _needed(joints: JointAngles | None) -> JointAngles:
    if joints is None:
        raise UnusableRecordingError(_UNCALIBRATED)
    return joints
