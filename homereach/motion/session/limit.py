"""The safe limit, judged on the angle over the whole session, whatever was counted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from homereach.motion.exercise import Orientations
from homereach.motion.joints import JointAngles
from homereach.motion.limit_passes import LimitPass, find_passes, with_counted
from homereach.motion.plausibility import only_drifts
from homereach.motion.reaching.results import Task
from homereach.motion.recording import Recording
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.session.calibrating import HELD_BEFORE_BEGINNING_S
from homereach.motion.session.count import REACHING_ANGLE, Basis, Count
from homereach.motion.session.known import Known
from homereach.motion.session.sensor_limit import SensorTurns
from homereach.motion.taught import untaught
from homereach.motion.taught.poses import Sensors, stored_poses
from homereach.motion.units import Floats

HIGHEST_REST_DEG = 30  # of an upper arm whose hand lies on a table


@dataclass(frozen=True)
class LimitReport:
    limit_deg: float
    passes: tuple[LimitPass, ...] = ()
    doubts: tuple[str, ...] = ()  # why the angle of the passes may be wrong

    @property
    def peak_deg(self) -> float | None:
        return max((each.peak_deg for each in self.passes), default=None)

    @property
    def doubt(self) -> str | None:
        return " ".join(dict.fromkeys(self.doubts)) if self.passes and self.doubts else None

    def doubting(self, *reasons: str) -> "LimitReport":
        return replace(self, doubts=(*self.doubts, *reasons))


def judge_limit(
    recording: Recording,
    known: Known,
    count: Count,
    joints: JointAngles | None,
    orientations: Orientations,
    calibrated_s: float,
) -> LimitReport | None:
    """From the marked beginning, or else from the calibration's end. None without a limit."""
    if (limit_deg := known.limit_deg) is None:
        return None
    # A joint's angle may be past the limit at rest. One sensor's turn cannot be.
    only_drifted = not count.reps and all(map(only_drifts, recording.tracks.values()))
    if not orientations or (only_drifted and not joints):
        return LimitReport(limit_deg)
    if count.basis is Basis.TAUGHT:
        return LimitReport(limit_deg, count.limit_passes, count.limit_doubts)
    from_s = calibrated_s if known.begins_s is None else known.begins_s
    done = [each for each in count.repetitions if isinstance(each, Repetition)]
    done = [each for each in done if each.start_s >= from_s - HELD_BEFORE_BEGINNING_S]
    if joints and (angle_deg := _joint_angle_deg(joints, known, done, from_s)) is not None:
        later, has_begun = joints.time_s >= from_s, known.begins_s is not None
        passes = find_passes(joints.time_s[later], angle_deg[later], limit_deg, has_begun=has_begun)
        report = LimitReport(limit_deg, tuple(passes))
    else:
        sensor = count.of if done else untaught.moving_sensor(known.exercise, orientations)
        time_s, poses = stored_poses(recording, Sensors((sensor,), False, ()), orientations)
        turns = SensorTurns(time_s, poses, 1 / recording.tracks[sensor].period_s, known, from_s)
        report = LimitReport(limit_deg, *turns.passes(done if count.has_range else [], limit_deg))
    tops = [(each, _top(each)) for each in done if _top(each).peak_deg > limit_deg]
    return replace(report, passes=tuple(with_counted(report.passes, tops)))


def _top(repetition: Repetition) -> LimitPass:
    """A joint's limit holds from its neutral position, wherever the repetition began."""
    at_s, peak_deg = repetition.peak_s, repetition.peak_deg
    return LimitPass(at_s, at_s, at_s, repetition.range_deg if peak_deg is None else peak_deg)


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
