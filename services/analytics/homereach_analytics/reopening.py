"""Bringing an archived session back to the inbox, because a late packet bears on it."""

from sqlalchemy import ColumnElement, and_, delete, exists, func, or_, select, tuple_

from homereach.store import inbox, ledger, work
from homereach.store.archive import Archive
from homereach.store.clock import as_datetime, bounded_us
from homereach.store.database import Transaction
from homereach.store.session_queries import reaches_source
from homereach.store.tables import (
    Boot,
    ExerciseSession,
    InboxPacket,
    SessionSource,
    SessionStatus,
    Stage,
    StreamWindow,
)
from homereach_analytics.everyday import files
from homereach_analytics.everyday.windows import Window
from homereach_analytics.groups import LONGEST_SESSION_US, Group
from homereach_analytics.inbox_view import InboxView

_OWN_SOURCE = SessionSource.session_id == ExerciseSession.id


def concerned(tx: Transaction, patient_id: str, view: InboxView) -> set[str]:
    """The archived sessions that must be grouped anew."""
    archived = select(ExerciseSession.id).where(
        ExerciseSession.patient_id == patient_id, ExerciseSession.archive_file.is_not(None)
    )
    fresh = and_(InboxPacket.patient_id == patient_id, InboxPacket.stage == Stage.PLACED)
    reasons = [exists().where(_OWN_SOURCE, fresh, reaches_source()), _has_true_time_now()]
    reasons += [_may_merge(g) for g in view.groups if any(header.fresh for header in g.members)]
    found = {each for reason in reasons for each in tx.scalars(archived.where(reason))}
    return found | _with_stream_at_stake(tx, patient_id, view)


def reopen(job: work.Job, archive: Archive, session_id: str) -> None:
    with job.database.reading() as tx:
        name = tx.get_one(ExerciseSession, session_id).archive_file
    if name is None:
        return
    packets = archive.read(name)
    with job.writing() as tx:
        inbox.put_back(tx, packets, Stage.GROUPED, job.subject, session_id)
        ledger.forget_file(tx, name)
        files.strike(tx, name)
        tx.execute(delete(StreamWindow).filter_by(session_id=session_id))
        session = tx.get_one(ExerciseSession, session_id, with_for_update=True)
        session.status, session.archive_file = SessionStatus.RECEIVING, None
    archive.remove(name)


def _with_stream_at_stake(tx: Transaction, patient_id: str, view: InboxView) -> set[str]:
    """Those that a new streamed packet belongs to, or whose share of the stream an event cuts."""
    spans_us = [(h.first_epoch_us, h.last_epoch_us) for h in view.everyday if h.fresh]
    markers = (h for group in view.groups for h in (group.start, group.end) if h and h.fresh)
    events_us = [marker.first_epoch_us for marker in markers]
    times_us = [*events_us, *(at for span_us in spans_us for at in span_us)]
    if not times_us:
        return set()
    is_open = ExerciseSession.start_missing != ExerciseSession.end_missing
    near = select(StreamWindow, is_open).join(ExerciseSession)
    near = near.where(
        StreamWindow.patient_id == patient_id,
        StreamWindow.until_epoch_us >= bounded_us(min(times_us)),
        StreamWindow.from_epoch_us <= bounded_us(max(times_us)),
    )
    found = set()
    for row, open_ended in tx.execute(near):
        window = Window(row.from_epoch_us, row.until_epoch_us)
        cut = open_ended and any(row.from_epoch_us < at < row.until_epoch_us for at in events_us)
        if cut or any(window.takes(*span_us) for span_us in spans_us):
            found.add(row.session_id)
    return found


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
