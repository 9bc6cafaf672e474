"""Cues from the platform, each shown once, also across a power cut."""

from binascii import unhexlify

from micropython import const

from wearable import buzzes, files
from wearable.care import Care
from wearable.chips.pins import Motor
from wearable.clock import Clock
from wearable.journal import Journal
from wearable.recording import Recording
from wearable.reminders import Reminders

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FILE = "shown.json"
_MOST_REMEMBERED = const(32)
# Other kinds need words. They stay unanswered, so that the platform tries another channel.
_BUZZES = {"behind": buzzes.REMINDER, "nudge": buzzes.NUDGE, "safe_limit": buzzes.SAFE_LIMIT}


class Cues:
    def __init__(
        self,
        care: Care,
        clock: Clock,
        journal: Journal,
        motor: Motor,
        reminders: Reminders,
        recording: Recording,
    ) -> None:
        self._care, self._recording = care, recording
        self._joined: bytes | None = None
        self._clock, self._journal, self._motor, self._reminders = clock, journal, motor, reminders
        self._expiries = files.load(_FILE)

    def show(self, cue: dict[str, Any]) -> None:
        """Without the time of day its expiry cannot be judged; it will be sent again."""
        now_ms, kind, name = self._clock.utc_ms(), cue["kind"], cue["id"]
        if now_ms is None or cue["expires_utc_ms"] <= now_ms or name in self._expiries:
            return
        if kind == "exercise":
            self._reminders.cued()
        elif kind in ("start", "go", "stop"):
            self._follow(kind, unhexlify(cue["session"].replace("-", "")), cue.get("exercise"))
        elif kind in _BUZZES:
            self._motor.play(_BUZZES[kind])
        else:
            return
        # Those that expire last are kept.
        kept = sorted([(until, each) for each, until in self._expiries.items()])
        self._expiries = {each: until for until, each in kept[1 - _MOST_REMEMBERED :]}
        self._expiries[name] = cue["expires_utc_ms"]
        files.save(_FILE, self._expiries)
        self._journal.event("cue_shown", id=name)

    def _follow(self, kind: str, session: bytes, exercise: str | None) -> None:
        """A session of the patient's app. Its cues are repeated, each time under a new id."""
        if len(session) != 16:
            raise ValueError("session is not a UUID")
        if kind == "start" and session != self._joined:
            self._joined = session
            self._recording.start_session(self._care, exercise, session)
        elif kind == "go" and session == self._journal.session:
            self._motor.play(buzzes.GO)
        elif kind == "stop" and session == self._journal.session:
            self._recording.end_session()
