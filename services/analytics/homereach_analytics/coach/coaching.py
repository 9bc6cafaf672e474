"""Everyone's live sessions. Whatever is missing is read from the inbox, so nothing is kept."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from homereach.live.feedback import StaffFeedback
from homereach.protocol.decoding import decode
from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_START, PacketError
from homereach.protocol.skimming import skim
from homereach.store import clock
from homereach.store.database import Database
from homereach.store.inbox import Arrival, Received
from homereach.times import to_epoch_ms
from homereach_analytics.coach import brief
from homereach_analytics.coach.cues import Cues, Publish
from homereach_analytics.coach.session import LiveSession

log = logging.getLogger(__name__)

BACKLOG_AFTER = timedelta(minutes=10)  # a session that began this long before it was heard of
FORGOTTEN_AFTER = timedelta(minutes=5)
LOOK_AGAIN_AFTER = timedelta(seconds=2)
WEARER_HOLDS_FOR = timedelta(seconds=30)
TIDY_EVERY = timedelta(seconds=0.5)


@dataclass(frozen=True)
class _Wearer:
    patient_id: str | None
    assignment: str | None
    known_at: datetime


class Coach:
    def __init__(
        self, database: Database, tell: Callable[[str, StaffFeedback], None], publish: Publish
    ) -> None:
        self._database, self._tell, self._publish = database, tell, publish
        self._sessions: dict[str, tuple[LiveSession, Cues]] = {}  # by patient
        self._wearers: dict[str, _Wearer] = {}  # by device
        self._looked_at: dict[str, datetime] = {}  # for a session under way, by patient
        self._tidied_at: datetime | None = None

    def take(self, arrivals: Iterable[Arrival], now: datetime) -> None:
        """One patient's fault, or the database's, stops nobody else's feedback."""
        changed: dict[str, None] = {}
        for arrival in arrivals:
            if self._is_everyday_wear(arrival):
                continue
            try:
                received = Received(arrival.device_id, decode(arrival.payload), arrival.received_at)
                if patient_id := self._route(received, now):
                    changed[patient_id] = None
            except PacketError:
                continue  # its receipt says why
            except Exception:
                log.exception("a packet of device %s could not be followed", arrival.device_id)
        for patient_id in changed:
            session, cues = self._sessions[patient_id]
            try:
                feedback = session.feedback()
            except Exception:
                log.exception("the samples of patient %s could not be followed", patient_id)
                continue
            self._tell(patient_id, feedback)
            cues.send_due(now, feedback.past_safe_limit)
        if not self._tidied_at or now > self._tidied_at + TIDY_EVERY:
            self._tidy(now)

    def forget(self) -> None:
        """For when packets have gone by unseen. Each session is taken up at its next one."""
        self._sessions.clear()

    def _is_everyday_wear(self, arrival: Arrival) -> bool:
        """Most packets are, and need not be decoded."""
        if arrival.device_id in self._wearers:
            return False
        skimmed = skim(arrival.payload)
        return skimmed is not None and skimmed.layout.sensor in EVERYDAY_SENSORS

    def _route(self, received: Received, now: datetime) -> str | None:
        """The patient, if the packet is part of their live session."""
        packet = received.packet
        is_start = packet.event == SESSION_START
        is_all_day = packet.samples is not None and packet.samples.sensor in EVERYDAY_SENSORS
        if is_all_day and received.device_id not in self._wearers:
            return None
        wearer = self._wearer(received.device_id, now, afresh=is_start)
        patient_id = wearer.patient_id
        if patient_id is None or packet.assignment not in (None, wearer.assignment):
            return None
        session = self._session(patient_id)
        if not (session and session.owns(received)):
            if is_start:
                return patient_id if self._open(patient_id, received) else None
            session = None if is_all_day else self._take_up(patient_id, now)
            if not (session and session.owns(received)):
                return None
        last_seq = session.last_seqs.get(received.key[:2])
        if last_seq is not None and packet.seq > last_seq + 1:
            with self._database.reading() as tx:
                missed = brief.missed(tx, last_seq, received)
            for each in filter(session.owns, missed):
                session.take(each)
        session.take(received)
        return patient_id

    def _session(self, patient_id: str) -> LiveSession | None:
        return self._sessions[patient_id][0] if patient_id in self._sessions else None

    def _open(self, patient_id: str, start: Received) -> LiveSession | None:
        if _is_backlog(start):
            return None
        with self._database.reading() as tx:
            session = LiveSession(start, brief.read(tx, patient_id, start))
        self._sessions[patient_id] = session, Cues(session, self._publish)
        return session

    def _take_up(self, patient_id: str, now: datetime) -> LiveSession | None:
        """A session whose start this coach has not seen."""
        if patient_id in self._looked_at:
            return None
        self._looked_at[patient_id] = now
        with self._database.reading() as tx:
            packets = brief.open_session(tx, patient_id, now)
        known = self._session(patient_id)
        if not packets or (known and packets[0].received_at <= known.start.received_at):
            return None
        if session := self._open(patient_id, packets[0]):
            for each in filter(session.owns, packets[1:]):
                session.take(each)
        return session

    def _wearer(self, device_id: str, now: datetime, afresh: bool) -> _Wearer:
        if afresh or device_id not in self._wearers:
            with self._database.reading() as tx:
                loan = brief.wearer(tx, device_id)
            known = _Wearer(loan.patient_id, loan.id, now) if loan else _Wearer(None, None, now)
            self._wearers[device_id] = known
        return self._wearers[device_id]

    def _tidy(self, now: datetime) -> None:
        self._tidied_at = now
        self._looked_at = {
            p: at for p, at in self._looked_at.items() if now < at + LOOK_AGAIN_AFTER
        }
        for patient_id, (session, cues) in list(self._sessions.items()):
            cues.send_due(now)
            if now > session.heard_at + FORGOTTEN_AFTER:
                del self._sessions[patient_id]
        # A device in a session keeps its wearer until that ends; its next start asks again.
        busy = {d for s, _ in self._sessions.values() if not s.has_ended for d in s.sampling}
        self._wearers = {
            device_id: wearer
            for device_id, wearer in self._wearers.items()
            if device_id in busy or now < wearer.known_at + WEARER_HOLDS_FOR
        }


def _is_backlog(start: Received) -> bool:
    utc_ms = start.packet.utc_ms
    if utc_ms is None or not clock.is_believable(utc_ms, start.received_at):
        return False
    return utc_ms < to_epoch_ms(start.received_at - BACKLOG_AFTER)
