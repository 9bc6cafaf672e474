"""From a patient's packets in the inbox to finished sessions in the archive."""

from datetime import datetime, timedelta

from sqlalchemy import select

from homereach.protocol.packet import EVERYDAY_SENSORS
from homereach.settings import Settings
from homereach.store import inbox, ledger, work
from homereach.store.archive import Archive
from homereach.store.session_queries import has_late_packets
from homereach.store.tables import ExerciseSession, SessionStatus
from homereach_analytics import inbox_view, reopening, session_rows
from homereach_analytics.groups import Group

# For samples that a device sends just after its end event, and for the other devices.
SETTLING = timedelta(seconds=1)


def assemble(job: work.Job, archive: Archive, settings: Settings) -> datetime | None:
    view = _view_with_reopened(job, archive)
    groups = [group for group in view.groups if not _is_everyday_wear(group)]
    with job.writing() as tx:
        sessions = session_rows.write(tx, job.subject, groups, view.clocks)
        for group in filter(_is_everyday_wear, view.groups):
            session_rows.mark_grouped(tx, group, None)
    next_looks = []
    for group, session in zip(groups, sessions, strict=True):
        closes_at = group.last_arrival + _wait(session, settings)
        if closes_at > job.now:
            next_looks.append(closes_at)
        elif _more_is_waiting(job, session):
            next_looks.append(job.now + SETTLING)
        else:
            _finish(job, archive, session, group)
    return min(next_looks, default=None)


def _view_with_reopened(job: work.Job, archive: Archive) -> inbox_view.InboxView:
    while True:
        with job.database.reading() as tx:
            view = inbox_view.read(tx, job.subject)
            concerned = reopening.concerned(tx, job.subject, view.groups)
        if not concerned:
            return view
        for session_id in concerned:
            reopening.reopen(job, archive, session_id)


def _is_everyday_wear(group: Group) -> bool:
    return group.is_loose and all(header.sensor in EVERYDAY_SENSORS for header in group.members)


def _wait(session: ExerciseSession, settings: Settings) -> timedelta:
    """How long after its latest packet a session is taken as it stands."""
    if session.end_missing:
        return timedelta(seconds=settings.session_end_wait_s)
    if session.start_missing or session.missing_packets or not session.samples:
        return timedelta(seconds=settings.missing_packets_wait_s)
    return SETTLING


def _more_is_waiting(job: work.Job, session: ExerciseSession) -> bool:
    waiting = select(ExerciseSession.id).where(ExerciseSession.id == session.id, has_late_packets())
    with job.database.reading() as tx:
        return tx.scalar(waiting) is not None


def _finish(job: work.Job, archive: Archive, session: ExerciseSession, group: Group) -> None:
    ids = [header.id for header in group.members]
    with job.database.reading() as tx:
        packets = inbox.load(tx, ids)
    name = archive.write(f"sessions/{session.patient_id}", packets)
    with job.writing() as tx:
        ledger.move_out_of_inbox(tx, ids, name)
        row = tx.get_one(ExerciseSession, session.id)
        row.status, row.archive_file = SessionStatus.MEASURING, name
        work.mark_due(tx, work.Kind.MEASURE, [session.id], job.now)
