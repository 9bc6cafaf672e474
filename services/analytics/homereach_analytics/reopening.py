"""Bringing an archived session back to the inbox, because a late packet bears on it."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, and_, exists, func, or_, select, tuple_

from homereach.store import inbox, ledger, work
from homereach.store.archive import Archive
from homereach.store.database import Transaction
from homereach.store.session_queries import reaches_source
from homereach.store.tables import (
    Boot,
    ExerciseSession,
    InboxPacket,
    SessionSource,
    SessionStatus,
    Stage,
)
from homereach_analytics.clock import as_datetime
from homereach_analytics.groups import LONGEST_SESSION_US, Group

_OWN_SOURCE = SessionSource.session_id == ExerciseSession.id


def concerned(tx: Transaction, patient_id: str, groups: Sequence[Group]) -> set[str]:
    """The archived sessions that must be grouped anew."""
    archived = select(ExerciseSession.id).where(
        ExerciseSession.patient_id == patient_id, ExerciseSession.archive_file.is_not(None)
    )
    fresh = and_(InboxPacket.patient_id == patient_id, InboxPacket.stage == Stage.PLACED)
    reasons = [exists().where(_OWN_SOURCE, fresh, reaches_source()), _has_true_time_now()]
    reasons += [_may_merge(g) for g in groups if any(header.fresh for header in g.members)]
    return {found for reason in reasons for found in tx.scalars(archived.where(reason))}


def reopen(job: work.Job, archive: Archive, session_id: str) -> None:
    with job.database.reading() as tx:
        name = tx.get_one(ExerciseSession, session_id).archive_file
    if name is None:
        return
    owner = {"stage": Stage.GROUPED, "patient_id": job.subject, "session_id": session_id}
    rows = [inbox.row(received) | owner for received in archive.read(name)]
    with job.writing() as tx:
        if len(inbox.insert_rows(tx, rows)) != len(rows):
            raise RuntimeError(f"some packets of {name} are in the inbox already")
        ledger.forget_file(tx, name)
        session = tx.get_one(ExerciseSession, session_id, with_for_update=True)
        session.status, session.archive_file = SessionStatus.RECEIVING, None
    archive.remove(name)


def _has_true_time_now() -> ColumnElement[bool]:
    unanchored = exists().where(
        _OWN_SOURCE,
        Boot.device_id == SessionSource.device_id,
        Boot.boot == SessionSource.boot,
        func.json_array_length(Boot.anchors) == 0,
    )
    return and_(ExerciseSession.clock_estimated, ~unanchored)


def _may_merge(group: Group) -> ColumnElement[bool]:
    start_missing, end_missing = ExerciseSession.start_missing, ExerciseSession.end_missing
    same_time = _overlaps(group, margin_us=0)
    reasons = [same_time if group.is_loose else and_(same_time, start_missing, end_missing)]
    if group.tag:
        reasons.append(ExerciseSession.tag == group.tag)
    if sources := {h.source for h in group.members if h.fresh and h.is_marker}:
        among = tuple_(SessionSource.device_id, SessionSource.boot).in_(sources)
        near = _overlaps(group, LONGEST_SESSION_US)
        reasons.append(and_(near, start_missing | end_missing, exists().where(_OWN_SOURCE, among)))
    return or_(*reasons)


def _overlaps(group: Group, margin_us: int) -> ColumnElement[bool]:
    return and_(
        ExerciseSession.started_at <= as_datetime(group.last_epoch_us + margin_us),
        ExerciseSession.ended_at >= as_datetime(group.first_epoch_us - margin_us),
    )
