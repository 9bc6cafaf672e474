"""Feedback on a taught exercise while it is being done."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from homereach.errors import HomereachError
from homereach.motion.calibration import Calibration
from homereach.motion.limit_passes import LimitPass
from homereach.motion.plausibility import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from homereach.motion.recording import Track
from homereach.motion.taught.assessment import TaughtRepetition
from homereach.motion.taught.axis_finder import AxisFinder
from homereach.motion.taught.corrections import Correction, swing_correction, twist_correction
from homereach.motion.taught.cycle import Phase
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.follower import Follower
from homereach.motion.taught.live_poses import LivePoses
from homereach.motion.taught.session import Summary
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

STALE_AFTER_S = 2.0


@dataclass(frozen=True)
class Feedback:
    """The state after the newest sample. There are no angles while the start is being found."""

    phase: Phase
    count: int
    set_number: int  # from 1; it stays at the last
    finished: tuple[TaughtRepetition, ...]  # since the feedback before
    warnings: tuple[str, ...]  # for the therapist
    range_deg: float | None = None
    percent: float | None = None
    hold_s: float = 0.0  # so far, at the start or at the target
    hold_left_s: float = 0.0
    plane_error_deg: float | None = None
    correction: Correction | None = None
    past_safe_limit: bool = False  # at any sample since the feedback before
    limit_passes: tuple[LimitPass, ...] = ()  # so far, counted as repetitions or not
    start_raised_deg: float = 0.0  # so the safe limit is this much nearer than it was


class LiveTracker:
    """Feed it samples as they come, in pieces of any length. Late ones are ignored.

    `finds_axis` is for the stand-in of an exercise that was never taught.
    `known_start_ups` are as for `Follower`.
    """

    def __init__(
        self,
        exercise: TaughtExercise,
        rate_hz: float,
        calibration: Calibration | None = None,
        *,
        strap_unmoved: bool = False,
        finds_axis: bool = False,
        known_start_ups: Sequence[Floats] | None = None,
    ) -> None:
        if not LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ:
            raise HomereachError(
                f"The rate must be from {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz, not {rate_hz:g}."
            )
        wearing = Wearing.today(exercise, calibration, strap_unmoved or finds_axis)
        self._exercise = exercise
        self._poses = LivePoses(exercise, wearing)
        kind = AxisFinder if finds_axis else Follower
        self._follower = kind(exercise, wearing, rate_hz, known_start_ups)
        self._reported = 0

    @property
    def repetitions(self) -> tuple[TaughtRepetition, ...]:
        return tuple(self._follower.repetitions)

    @property
    def summary(self) -> Summary:
        return Summary.of(self._follower.repetitions, self._exercise)

    def set_start(self, *, first: bool = False) -> None:
        """Take the pose of the next sample as the start. The count and the safe limit are kept.

        With `first`, all before was getting ready, and the limit holds from this pose.
        """
        self._follower.set_start(first=first)

    def feed(self, pieces: Mapping[str, Track]) -> Feedback:
        """Take new samples of any of the sensors, by their names."""
        watch = self._follower.watch
        before_s = watch.passes[-1].end_s if watch.passes else -inf
        self._follower.feed(*self._poses.update(pieces))
        has_passed = any(each.end_s > before_s for each in watch.passes[-1:])
        return self._feedback(watch.finder.is_past or has_passed)

    def finish(self) -> Feedback:
        """Call at the end, so that a last repetition with no rest after it is counted."""
        self._follower.finish()
        return self._feedback(went_too_far=False)

    def _feedback(self, went_too_far: bool) -> Feedback:
        follower, exercise, sensors = self._follower, self._exercise, self._poses.sensors
        count, stale = len(follower.repetitions), self._poses.waited_s > STALE_AFTER_S
        warnings = sensors.warnings if sensors else ("Waiting for the sensors.",)
        feedback = Feedback(
            Phase.FINDING_START,
            count,
            set_number=min(count // exercise.repetitions + 1, exercise.sets),
            finished=tuple(follower.repetitions[self._reported :]),
            warnings=(*warnings, "Waiting for the chest sensor.") if stale else warnings,
            past_safe_limit=went_too_far and not stale,
            limit_passes=follower.limit_passes,
            start_raised_deg=follower.watch.raised_deg,
        )
        self._reported = count
        start, now, cycle = follower.start, follower.latest, follower.cycle
        if start is None or now is None or stale:
            return feedback
        range_deg = float(now.travel_deg[-1])
        holds_s = {Phase.AT_START: exercise.start_hold_s, Phase.AT_TARGET: exercise.target_hold_s}
        return replace(
            feedback,
            phase=cycle.phase,
            range_deg=range_deg,
            percent=100 * range_deg / exercise.arc.range_deg,
            hold_s=cycle.hold_s,
            hold_left_s=max(0.0, holds_s.get(cycle.phase, 0.0) - cycle.hold_s),
            plane_error_deg=None if now.swing_deg is None else float(now.swing_deg[-1]),
            correction=swing_correction(now, -1, start.wearing, exercise)
            or twist_correction(now, -1, exercise),
        )
