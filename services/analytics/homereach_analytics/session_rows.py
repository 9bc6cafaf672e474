"""Keeping the rows of a patient's open sessions in step with the groups in the inbox."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from sqlalchemy import select, update

from homereach.protocol.packet import EVERYDAY_SENSORS
from homereach.store import inbox, ledger
from homereach.store.base import new_id
from homereach.store.clock import Clock, Source, as_datetime
from homereach.store.database import Transaction, in_chunks
from homereach.store.tables import ExerciseSession, InboxPacket, SessionSource, SessionStatus, Stage
from homereach.store.tables.marks import SessionMark
from homereach_analytics.groups import Group, Header

_LARGEST = 2**63 - 1


class ArchivedMeanwhileError(Exception):
    """Streamed packets that a session was about to take have left for an everyday file."""


def write(
    tx: Transaction, patient_id: str, groups: Sequence[Group], clocks: Mapping[Source, Clock]
) -> list[ExerciseSession]:
    """A row for each group, in order. A session keeps its id as it grows."""
    is_open = select(ExerciseSession).where(
        ExerciseSession.patient_id == patient_id, ExerciseSession.archive_file.is_(None)
    )
    unclaimed = {session.id: session for session in tx.scalars(is_open)}
    earlier = [_claim(group, unclaimed) for group in groups]
    for merged_away in unclaimed.values():
        tx.delete(merged_away)
    tx.flush()
    sessions = []
    for group, found in zip(groups, earlier, strict=True):
        session = found or ExerciseSession(id=_free_id(tx, group), patient_id=patient_id)
        with tx.no_autoflush:
            _describe(tx, session, group, clocks)
        tx.add(session)
        _mark_grouped(tx, group, session.id)
        sessions.append(session)
    return sessions


def mark_everyday(tx: Transaction, headers: Sequence[Header]) -> None:
    for chunk in in_chunks([header.id for header in headers]):
        rows = update(InboxPacket).where(InboxPacket.id.in_(chunk))
        tx.connection().execute(rows.values(stage=Stage.EVERYDAY, session_id=None))


def _mark_grouped(tx: Transaction, group: Group, session_id: str) -> None:
    changed = {
        h.id: (*h.source, h.seq) for h in group.members if h.fresh or h.session_id != session_id
    }
    for chunk in in_chunks(list(changed)):
        rows = update(InboxPacket).where(InboxPacket.id.in_(chunk))
        rows = rows.values(stage=Stage.GROUPED, session_id=session_id)
        keys = rows.returning(InboxPacket.device_id, InboxPacket.boot, InboxPacket.seq)
        # By number, since SQLite gives the id of a deleted row to a new one.
        if set(map(tuple, tx.connection().execute(keys))) != {changed[id] for id in chunk}:
            raise ArchivedMeanwhileError


def _claim(group: Group, unclaimed: dict[str, ExerciseSession]) -> ExerciseSession | None:
    counts = Counter(header.session_id for header in group.members)
    preferred = [group.start and group.start.session_id, *(id for id, _ in counts.most_common())]
    for session_id in preferred:
        if session_id in unclaimed and unclaimed[session_id].tag == group.tag:
            return unclaimed.pop(session_id)
    return None


def _free_id(tx: Transaction, group: Group) -> str:
    """The tag where it can be, so that whoever started the session can ask for it."""
    if group.tag and tx.get(ExerciseSession, str(group.tag)) is None:
        return str(group.tag)
    return new_id()


def _describe(
    tx: Transaction, session: ExerciseSession, group: Group, clocks: Mapping[Source, Clock]
) -> None:
    by_source = defaultdict(list)
    for header in group.members:
        by_source[header.source].append(header)
    sources = [_source(group, own, clocks[source]) for source, own in by_source.items()]
    session.sources = sources
    measured = _measured_sources(group)
    session.missing_packets = sum(
        ledger.count_missing(tx, s.device_id, s.boot, s.first_seq, s.last_seq)
        for s in sources
        if (s.device_id, s.boot) in measured
    )
    labels = inbox.load(tx, [group.start.id])[0].packet.fields if group.start else {}
    session.stated_exercise = labels.get("exercise")
    mark = tx.get(SessionMark, session.id)
    session.name_exercise(mark.label if mark else None)
    session.side, session.mode = _choice(labels.get("side")), _choice(labels.get("mode"))
    session.tag = group.tag
    session.status = SessionStatus.RECEIVING
    first_us = group.start.first_epoch_us if group.start else group.first_epoch_us
    marked_end = group.end and group.end.first_epoch_us > first_us and group.end.first_epoch_us
    session.started_at = as_datetime(first_us)
    session.ended_at = as_datetime(marked_end or group.last_epoch_us)
    session.samples = sum(header.samples for header in group.members)
    session.start_missing, session.end_missing = group.start is None, group.end is None
    session.clock_estimated = any(clocks[source].estimated for source in by_source)


def _choice(label: str | None) -> str | None:
    """Or "Left" would pass for no side, and so for the affected arm."""
    return label and label.strip().lower()


def _measured_sources(group: Group) -> set[Source]:
    """Beside other sensors, rings and bands are only kept, so what they lose is no doubt."""
    others = [header for header in group.members if header.sensor not in EVERYDAY_SENSORS]
    return {h.source for h in (others if any(h.samples for h in others) else group.members)}


def _source(group: Group, own: Sequence[Header], clock: Clock) -> SessionSource:
    from_us, until_us = (min(max(clock.t_us(at), -1), _LARGEST) for at in group.reach_us())
    return SessionSource(
        device_id=own[0].source[0],
        boot=own[0].source[1],
        first_seq=min(header.seq for header in own),
        last_seq=max(header.seq for header in own),
        reach_from_us=from_us,
        reach_until_us=until_us,
    )
