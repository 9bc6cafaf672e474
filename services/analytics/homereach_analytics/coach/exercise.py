"""One exercise, followed from its calibration to its end."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import hypot, inf, pi

import numpy as np

from homereach.errors import HomereachError
from homereach.live.feedback import Fault, StaffFeedback, Stage
from homereach.motion import stars
from homereach.motion.body.segments import TRUNK
from homereach.motion.calibration import Calibration, Verdict
from homereach.motion.live_lean import LiveLean
from homereach.motion.recording import Recording, Track
from homereach.motion.session import Known, calibration_in
from homereach.motion.session.calibrating import between
from homereach.motion.taught import (
    Feedback,
    LiveTracker,
    TaughtExercise,
    TaughtRepetition,
    untaught,
)
from homereach.motion.taught.live_arm import LiveArm
from homereach.motion.taught.wearing import segment_axes
from homereach.motion.units import Floats
from homereach.outcomes.prescription import is_proper
from homereach_analytics import prescribing
from homereach_analytics.coach.brief import Brief

HEARING_ALL_SENSORS_S = 0.6  # before choosing the one to follow
LONGEST_CALIBRATION_S = 180
WARM_UP_S = 2.0
WARNING_LASTS_S = 1.0  # so that it is seen, however briefly the limit was passed
STILL_RADS, STILL_FOR_S = np.radians(20), 1.0


class LiveExercise:
    def __init__(self, brief: Brief, session: str | None = None) -> None:
        self.brief, self.session = brief, session
        self.stage: Stage = "waiting"
        self.sensor = ""  # the one that is followed
        self._announced = self._is_limit_placed = False
        self._lean: LiveLean | None = None
        self._faults: list[Fault | None] = []  # of each repetition
        self._unfollowed: defaultdict[str, list[Track]] = defaultdict(list)
        self._tracker: LiveTracker | None = None
        self._latest: Feedback | None = None
        self._calibration: Calibration | None = None
        self._problem: str | None = None
        self._first_s, self._at_s, self._moved_s, self._too_far_s = inf, 0.0, 0.0, -inf
        outwards_rad = pi / 2 if brief.side == "left" else -pi / 2
        self._arm = LiveArm(outwards_rad if "abduction" in (brief.meant or "") else 0.0)
        self._arm_is_calibrated = False

    def announce_calibration(self) -> None:
        self._announced = True
        if self._tracker and not self._tracker.repetitions:
            self._tracker, self._latest, self.stage = None, None, "calibrating"

    def set_start(self, *, first: bool = False) -> None:
        """Only the start that ends the getting ready places the safe limit."""
        begins = (first and not self._is_limit_placed) or self.stage == "calibrating"
        if self._unfollowed:
            self._begin()
        self._announced, self._is_limit_placed = False, self._is_limit_placed or begins
        if self._tracker:
            self._tracker.set_start(first=begins)
        if self._lean:
            self._lean.set_upright()
        if begins:
            self._too_far_s = -inf

    def feed(self, pieces: Mapping[str, Track]) -> None:
        for piece in pieces.values():
            self._first_s = min(self._first_s, float(piece.time_s[0]))
            self._at_s = max(self._at_s, float(piece.time_s[-1]))
            if piece.gyr is not None and _speed_rads(piece.gyr[-10:]) > STILL_RADS:
                self._moved_s = self._at_s
        self._arm.update(pieces)
        if TRUNK in pieces and self.sensor != TRUNK:
            self._lean = self._lean or LiveLean(pieces[TRUNK].rate_hz)
            self._lean.update(pieces[TRUNK])
        if self._tracker:
            self._note(self._tracker.feed(pieces))
        elif not self._problem:
            for name, piece in pieces.items():
                self._unfollowed[name].append(piece)
            self.stage = "calibrating" if self._announced else "exercising"
            wait_s = LONGEST_CALIBRATION_S if self._announced else HEARING_ALL_SENSORS_S
            if self._at_s - self._first_s > wait_s:
                self._begin()

    def finish(self) -> None:
        if self._tracker:
            self._note(self._tracker.finish())
        self.stage, self._too_far_s = "ended", -inf

    def feedback(self) -> StaffFeedback:
        prescribed, quality = self.brief.prescribed, self._calibration and self._calibration.quality
        return StaffFeedback(
            session=self.session,
            exercise=self.brief.exercise,
            stage=self.stage,
            at_s=round(self._at_s, 3),
            still=self._at_s - self._moved_s >= STILL_FOR_S,
            planned_reps=prescribed.reps if prescribed else None,
            target_deg=self._target_deg(),
            safe_limit_deg=self.brief.safe_limit_deg,
            past_safe_limit=self._at_s - self._too_far_s < WARNING_LASTS_S,
            calibration_advice=list(quality.advice)
            if quality and quality.verdict is Verdict.REDO
            else [],
            side=self.brief.side,
            arm=self._arm.directions(),
            arm_is_calibrated=self._arm_is_calibrated,
            warnings=[self._problem] if self._problem else [],
        ).model_copy(update=self._progress())

    def _target_deg(self) -> float | None:
        """From a raised start, the planned range could lead past the limit."""
        if not (prescribed := self.brief.prescribed) or prescribed.target_deg is None:
            return None
        raised_deg = self._latest.start_raised_deg if self._latest else 0.0
        if prescribed.target_deg + raised_deg <= (prescribed.safe_limit_deg or inf):
            return prescribed.target_deg
        return _rounded(max(prescribed.target_deg - raised_deg, 0))

    def _progress(self) -> dict[str, object]:
        if not (self._tracker and (now := self._latest)):
            return {}
        done, taught, prescribed = (
            self._tracker.repetitions,
            self.brief.taught,
            self.brief.prescribed,
        )
        if taught:
            proper = list(map(prescribing.is_done_as_taught, done))
        else:
            proper = [not prescribed or is_proper(prescribed, each.range_deg) for each in done]
        proper = [good and not fault for good, fault in zip(proper, self._faults, strict=True)]
        return {
            "limit_passes": len(now.limit_passes),
            "start_raised_deg": _rounded(now.start_raised_deg),
            "leaning": self.stage != "ended"
            and self._leans(self._lean.now_deg if self._lean else 0),
            "last_fault": self._faults[-1] if done else None,
            "count": now.count,
            "stars": stars.of_repetitions(proper, prescribed.reps if prescribed else None).stars,
            "range_deg": _rounded(now.range_deg),
            "phase": now.phase.value,
            "hold_left_s": _rounded(now.hold_left_s),
            "correction": now.correction and now.correction.value,
            "correction_words": now.correction and now.correction.words,
            "plane_error_deg": _rounded(now.plane_error_deg) if taught else None,
            "last_range_deg": _rounded(done[-1].range_deg) if done else None,
            "last_verdict": done[-1].verdict.value if done and taught else None,
            "warnings": list(now.warnings) if taught else [],
        }

    def _note(self, feedback: Feedback) -> None:
        self._latest = feedback
        self._faults += map(self._fault_of, feedback.finished)
        if feedback.past_safe_limit:
            self._too_far_s = self._at_s

    def _fault_of(self, repetition: TaughtRepetition) -> Fault | None:
        leant = self._leans(self._lean.during_deg(repetition) if self._lean else 0)
        return "safe_limit" if repetition.overextended else "trunk_lean" if leant else None

    def _leans(self, lean_deg: float | None) -> bool:
        allowed_deg = prescribing.most_lean_deg(self.brief.planned)
        return self.sensor != TRUNK and (lean_deg or 0) > allowed_deg

    def _begin(self) -> None:
        heard = Recording({name: joined(own) for name, own in self._unfollowed.items()})
        self._unfollowed.clear()
        self.stage = "exercising"
        if self._announced:
            known = Known(self.brief.side, calibration_announced=True, begins_s=self._at_s)
            self._calibration = calibration_in(heard, known)
            if self._calibration:
                self._arm_is_calibrated = self._arm.calibrate(self._calibration)
        try:
            exercise = self._to_follow(heard.tracks)
            rate_hz = heard.tracks[exercise.sensor].rate_hz
            calibration = self._calibration or self.brief.earlier_calibration
            self.sensor = exercise.sensor
            self._tracker = LiveTracker(
                exercise,
                rate_hz,
                calibration,
                strap_unmoved=self.brief.strap_unmoved,
                finds_axis=self.brief.taught is None,
                known_start_ups=None if self.brief.taught else self._hanging(exercise, calibration),
            )
        except HomereachError as error:
            self._problem = f"This session cannot be followed live. {error}"
            return
        heard = between(heard, self._at_s - WARM_UP_S, inf) if self._announced else heard
        self._note(self._tracker.feed(heard.tracks))

    def _hanging(self, stand_in: TaughtExercise, calibration: Calibration | None) -> list[Floats]:
        """The vertical with the arm hanging, if the exercise rises from there."""
        if not untaught.starts_hanging(self.brief.meant):
            return []
        up, _ = segment_axes(calibration, stand_in.sensor)
        return [np.array(stand_in.arc.start_up) if up is None else up]

    def _to_follow(self, tracks: Mapping[str, Track]) -> TaughtExercise:
        """As in the stored result, a taught exercise without its sensor counts as untaught."""
        taught = self.brief.taught
        if taught and taught.sensor in tracks:
            has_chest = taught.reference_sensor in tracks
            return taught if has_chest else replace(taught, reference_sensor=None)
        self.brief = replace(self.brief, taught=None)
        prescribed, planned = self.brief.prescribed, self.brief.planned
        sensor = untaught.moving_sensor(self.brief.meant, tracks)
        ranges_deg = prescribed.target_deg if prescribed else None, self.brief.safe_limit_deg
        holds_s = (planned.target_hold_s, planned.start_hold_s) if prescribed and planned else ()
        return untaught.stand_in(sensor, tracks[sensor], *ranges_deg, *holds_s)


def joined(pieces: Sequence[Track]) -> Track:
    if len(pieces) == 1:
        return pieces[0]
    shared = set.intersection(*(set(piece.signals) for piece in pieces)) - {"flex"}
    signals = {name: np.vstack([piece.signals[name] for piece in pieces]) for name in shared}
    time_s = np.concatenate([piece.time_s for piece in pieces])
    return Track.from_samples(time_s, pieces[0].rate_hz, **signals)


def _speed_rads(gyr: Floats) -> float:
    return hypot(*gyr.sum(axis=0).tolist()) / len(gyr)


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
