"""One exercise, followed from its calibration to its end."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import hypot, inf, pi

import numpy as np

from homereach.errors import HomereachError
from homereach.live.feedback import StaffFeedback, Stage
from homereach.motion import stars
from homereach.motion.calibration import Calibration, Verdict
from homereach.motion.recording import Recording, Track
from homereach.motion.session import Known, calibration_in
from homereach.motion.session.calibrating import between
from homereach.motion.taught import Feedback, LiveTracker, TaughtExercise, untaught
from homereach.motion.taught.live_arm import LiveArm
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
        self._announced = False
        self._unfollowed: defaultdict[str, list[Track]] = defaultdict(list)
        self._tracker: LiveTracker | None = None
        self._latest: Feedback | None = None
        self._calibration: Calibration | None = None
        self._problem: str | None = None
        self._first_s, self._at_s, self._moved_s, self._too_far_s = inf, 0.0, 0.0, -inf
        outwards_rad = pi / 2 if brief.side == "left" else -pi / 2
        self._arm = LiveArm(outwards_rad if "abduction" in (brief.exercise or "") else 0.0)
        self._arm_is_calibrated = False

    def announce_calibration(self) -> None:
        self._announced = True
        if self._tracker and not self._tracker.repetitions:
            self._tracker, self._latest, self.stage = None, None, "calibrating"

    def set_start(self) -> None:
        if self._unfollowed:
            self._begin()
        self._announced = False
        if self._tracker:
            self._tracker.set_start()

    def feed(self, pieces: Mapping[str, Track]) -> None:
        for piece in pieces.values():
            self._first_s = min(self._first_s, float(piece.time_s[0]))
            self._at_s = max(self._at_s, float(piece.time_s[-1]))
            if piece.gyr is not None and _speed_rads(piece.gyr[-10:]) > STILL_RADS:
                self._moved_s = self._at_s
        self._arm.update(pieces)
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
            target_deg=prescribed.target_deg if prescribed else None,
            safe_limit_deg=prescribed.safe_limit_deg if prescribed else None,
            past_safe_limit=self._at_s - self._too_far_s < WARNING_LASTS_S,
            calibration_advice=list(quality.advice)
            if quality and quality.verdict is Verdict.REDO
            else [],
            side=self.brief.side,
            arm=self._arm.directions(),
            arm_is_calibrated=self._arm_is_calibrated,
            warnings=[self._problem] if self._problem else [],
        ).model_copy(update=self._progress())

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
        return {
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
        if feedback.past_safe_limit:
            self._too_far_s = self._at_s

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
            self._tracker = LiveTracker(
                exercise,
                rate_hz,
                self._calibration or self.brief.earlier_calibration,
                strap_unmoved=self.brief.strap_unmoved,
                finds_axis=self.brief.taught is None,
            )
        except HomereachError as error:
            self._problem = f"This session cannot be followed live. {error}"
            return
        heard = between(heard, self._at_s - WARM_UP_S, inf) if self._announced else heard
        self._note(self._tracker.feed(heard.tracks))

    def _to_follow(self, tracks: Mapping[str, Track]) -> TaughtExercise:
        """As in the stored result, a taught exercise without its sensor counts as untaught."""
        taught = self.brief.taught
        if taught and taught.sensor in tracks:
            has_chest = taught.reference_sensor in tracks
            return taught if has_chest else replace(taught, reference_sensor=None)
        self.brief = replace(self.brief, taught=None)
        prescribed, planned = self.brief.prescribed, self.brief.planned
        sensor = untaught.moving_sensor(self.brief.exercise, tracks)
        ranges_deg = (
            (prescribed.target_deg, prescribed.safe_limit_deg) if prescribed else (None, None)
        )
        holds_s = (planned.target_hold_s, planned.start_hold_s) if planned else (None, None)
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
