"""What a wearable is told during an exercise: to start, to go, to stop, and to go no further."""

from collections.abc import Callable
from datetime import datetime, timedelta

from homereach.protocol import topics
from homereach.protocol.messages import Cue
from homereach.store.base import new_id
from homereach.times import to_epoch_ms
from homereach_analytics.coach.session import LiveSession

Publish = Callable[[str, str], object]

AGAIN_AFTER = timedelta(seconds=2)
LASTS = timedelta(seconds=5)
CALLS_FOR = timedelta(minutes=2)  # a wearable that has not started by then is not coming
TIMES_TO_STOP = 3
_TEXTS = {
    "start": "Your exercise is starting.",
    "go": "Begin now.",
    "safe_limit": "That is far enough. Ease back.",
    "stop": "Your exercise is over.",
}


class Cues:
    """Cues can be lost, so each is repeated for as long as it applies."""

    def __init__(self, session: LiveSession, publish: Publish) -> None:
        self._session, self._publish = session, publish
        self._sent: dict[str, list[datetime]] = {}
        self._wearable_ids = session.exercise.brief.wearable_ids
        start = session.start
        self._calls = start.packet.fields.get("wearable") is True and session.tag is not None

    def send_due(self, now: datetime, past_safe_limit: bool = False) -> None:
        session = self._session
        if past_safe_limit:
            self._send("safe_limit", now)
        if not self._calls:
            return
        if session.has_ended:
            self._send("stop", now, most_times=TIMES_TO_STOP)
        elif not session.sampling and now < session.start.received_at + CALLS_FOR:
            self._send("start", now)
        elif session.has_start_pose:
            self._send("go", now, most_times=1)

    def _send(self, kind: str, now: datetime, most_times: int | None = None) -> None:
        sent = self._sent.setdefault(kind, [])
        if len(sent) == most_times or (sent and now < sent[-1] + AGAIN_AFTER):
            return
        sent.append(now)
        cue = Cue(
            id=new_id(),
            kind=kind,
            text=_TEXTS[kind],
            expires_utc_ms=to_epoch_ms(now + LASTS),
            session=self._session.tag,
            exercise=self._session.exercise.brief.exercise,
        )
        for device_id in self._wearable_ids:
            self._publish(topics.down(device_id, "cue"), cue.model_dump_json())
