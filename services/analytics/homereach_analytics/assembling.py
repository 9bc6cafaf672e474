"""From a patient's packets in the inbox to finished sessions in the archive."""

from datetime import datetime, timedelta

from sqlalchemy import select

from homereach.protocol.packet import EVERYDAY_SENSORS
from homereach.settings import Settings
from homereach.store import inbox, ledger, work
from homereach.store.archive import Archive
from homereach.store.session_queries import has_late_packets
from homereach.store.tables import ExerciseSession, SessionStatus, StreamWindow
from homereach_analytics import inbox_view, pacing, reopening, session_rows, watching
from homereach_analytics.everyday import files, lending
from homereach_analytics.everyday.windows import Window
from homereach_analytics.groups import Group

# For samples that a device sends just after its end event, and for the other devices.
SETTLING = timedelta(seconds=1)


def assemble(job: work.Job, archive: Archive, settings: Settings) -> datetime | None:
    view = _view_with_reopened(job, archive)
    try:
        sessions = _write(job, view)
    except session_rows.ArchivedMeanwhileError:
        return job.now
    next_looks = [job.now] if view.more_stream else []
    for group, window, session in zip(view.groups, view.windows, sessions, strict=True):
        closes_at = group.last_arrival + _wait(session, settings)
        is_closing = closes_at <= job.now or (group.end is not None and group.end.fresh)
        is_hurried = is_closing and pacing.hurry(job, arrived_by=closes_at)
        if closes_at > job.now:
            next_looks.append(closes_at)
        elif is_hurried or _more_is_waiting(job, session):
            next_looks.append(job.now + SETTLING)
        else:
            _finish(job, archive, session, group, window)
            continue
        if not job.now < closes_at <= job.now + SETTLING:
            _ask_to_judge_limit(job, session, group)
    return min(next_looks, default=None)


def _ask_to_judge_limit(job: work.Job, session: ExerciseSession, group: Group) -> None:
    """A session that stays open is judged against its safe limit whenever it has grown."""
    if not (session.samples and any(header.fresh for header in group.members)):
        return
    with job.database.reading() as tx:
        has_limit = watching.may_have_limit(tx, session)
    if has_limit:
        with job.writing() as tx:
            work.mark_due(tx, work.Kind.MEASURE, [session.id], job.now)


def _view_with_reopened(job: work.Job, archive: Archive) -> inbox_view.InboxView:
    while True:
        with job.database.reading() as tx:
            view = inbox_view.read(tx, job.subject)
            concerned = reopening.concerned(tx, job.subject, view)
        if not (concerned or lending.bring_back(job, archive, view.windows)):
            return view
        for session_id in concerned:
            reopening.reopen(job, archive, session_id)


def _write(job: work.Job, view: inbox_view.InboxView) -> list[ExerciseSession]:
    with job.writing() as tx:
        released = [header for header in view.everyday if header.fresh or header.session_id]
        # This lock also keeps the stream's packets from being archived while they change hands.
        if any(header.sensor in EVERYDAY_SENSORS for header in view.headers):
            work.mark_due(
                tx, work.Kind.ARM_USE, [job.subject], pacing.turn_after(job.subject, job.now)
            )
        session_rows.mark_everyday(tx, released)
        return session_rows.write(tx, job.subject, view.groups, view.clocks)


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


def _finish(
    job: work.Job, archive: Archive, session: ExerciseSession, group: Group, window: Window
) -> None:
    ids = [header.id for header in group.members]
    with job.database.reading() as tx:
        packets = inbox.load(tx, ids)
    name = archive.write(f"sessions/{session.patient_id}", packets)
    with job.writing() as tx:
        ledger.move_out_of_inbox(tx, ids, name)
        files.enter(tx, name, session.patient_id, packets, job.now, of_session=True)
        tx.add(StreamWindow(session_id=session.id, patient_id=session.patient_id, **vars(window)))
        row = tx.get_one(ExerciseSession, session.id)
        row.status, row.archive_file = SessionStatus.MEASURING, name
        work.mark_due(tx, work.Kind.MEASURE, [session.id], job.now)
