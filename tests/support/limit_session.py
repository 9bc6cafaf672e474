"""A simulated session with a safe limit, as it is stored and as the live coach follows it."""

from dataclasses import replace
from functools import cache

from homereach.motion.session import Known, calibration_in, measure_session
from homereach.motion.taught import teach
from homereach.outcomes.prescription import Prescribed
from homereach.store.inbox import Received
from homereach.times import utc_now
from homereach_analytics.coach.brief import Brief
from homereach_analytics.coach.session import LiveSession
from tests.support.past_the_limit import (
    ARM,
    LIMIT_DEG,
    SETTING_UP,
    WATCH,
    lifts,
    marked,
    marks_s,
    packets_of,
    run_of,
)

# How the exercise is known. The last two open with a calibration.
BASES = ("sensor", "taught, strap not known", "taught", "joint")
BEGINNING = marked("begin")


@cache
def shown(calibrated):
    recording = run_of(SETTING_UP + lifts(2) if calibrated else lifts(2), ARM).recording
    known = Known("right", calibration_announced=True)
    calibration = calibration_in(recording, replace(known, begins_s=20)) if calibrated else None
    exercise = teach(recording, calibration, includes_calibration=True, sensor="forearm")
    return exercise.limited_to(LIMIT_DEG)


class Session:
    def __init__(
        self, script, basis="sensor", limit_deg=LIMIT_DEG, name=None, wear=WATCH, **person
    ):
        self.calibrates = basis in BASES[2:]
        taught = shown(self.calibrates) if "taught" in basis else None
        if basis != "sensor":
            wear = replace(ARM, strap_turn_deg=25, seed=1)
        self.run = run_of(SETTING_UP + script if self.calibrates else script, wear, **person)
        self.recording, marks = self.run.recording, marks_s(self.run)
        self.known = Known(
            "right",
            name or ("shoulder_flexion" if basis == "joint" else "Lift"),
            taught,
            calibration_announced=self.calibrates,
            starts_s=tuple(at_s for at_s, _ in marks),
            begins_s=next((at_s for at_s, fields in marks if fields), None),
            safe_limit_deg=limit_deg,
        )

    def stored(self):
        return measure_session(self.recording, self.known)

    def said(self, planned=None, target_deg=None, **options):
        known, prescribed = self.known, Prescribed(1, 5, target_deg, self.known.limit_deg)
        packets = packets_of(
            self.run, recording=self.recording, calibrates=self.calibrates, **options
        )
        start, *rest = (Received("device", packet, utc_now()) for packet in packets)
        brief = Brief("right", known.exercise, known.taught, planned, prescribed)
        session, said = LiveSession(start, brief), []
        for received in rest:
            session.take(received)
            said.append(session.feedback())
        return said

    def passes(self):
        """On record, and live. There is a warning exactly when there is a pass."""
        said = [each for each in self.said() if each.at_s > (self.known.begins_s or 0) + 0.4]
        assert any(each.past_safe_limit for each in said) == bool(said[-1].limit_passes)
        return len(self.stored().limit.passes), said[-1].limit_passes
