"""From an archived session to its stored result, and from an open one to its passes so far."""

from collections.abc import Sequence
from datetime import datetime

from homereach.learn.model import Model
from homereach.motion.exercise import ALGORITHM_VERSION
from homereach.motion.recording import UnusableRecordingError
from homereach.store import harm_events, measured_sessions, work
from homereach.store.archive import Archive
from homereach.store.tables import ExerciseSession, SessionStatus
from homereach.store.tables.marks import SessionMark
from homereach_analytics import archived_session, pacing, recognising, results, watching
from homereach_analytics.archived_session import ArchivedSession


def measure(job: work.Job, archive: Archive, models: Sequence[Model]) -> datetime | None:
    if session := archived_session.load(job.database, archive, job.subject):
        _store_result(job, session, models)
    elif session := archived_session.load_so_far(job.database, job.subject):
        return _watch(job, session, models)
    return None


def _watch(job: work.Job, session: ArchivedSession, models: Sequence[Model]) -> datetime | None:
    """Harm cannot wait for a session's end, which may be far off or never come."""
    try:
        if not session.known.exercise:
            found = recognising.recognise(job, session, models)
            session = session.named(recognising.name_for(session, found))
            session.row.name_exercise(None, session.known.exercise)  # for the alert; not stored
        limit = watching.measured(session).limit
    except UnusableRecordingError:
        return None
    if limit is None:
        return None
    limit, again_at = watching.so_far(session, limit, job.now)
    if limit.passes:
        with job.writing() as tx:
            watching.tell(tx, session.row, limit, job.now)
    if again_at and (placed_at := again_at - pacing.TIME_TO_PLACE) > job.now:
        # What is sent meanwhile decides, so it must not wait for its device's turn.
        pacing.give_turn_by(job.database, session.row.patient_id, placed_at)
    return again_at


def _store_result(job: work.Job, session: ArchivedSession, models: Sequence[Model]) -> None:
    found = recognising.recognise(job, session, models)
    recognised = recognising.name_for(session, found)
    session = session.named(session.known.exercise or recognised)
    try:
        measures = watching.measured(session)
        result = results.result_of(measures, session)
        recognising.add_to(result, session, measures, found)
        limit = measures.limit
    except UnusableRecordingError as error:
        result, limit = results.unusable(str(error)), None
    result.session_id = session.row.id
    result.algorithm_version, result.measured_at = ALGORITHM_VERSION, job.now
    with job.writing() as tx:
        current = tx.get(ExerciseSession, session.row.id, with_for_update=True)
        if current is None or current.archive_file != session.row.archive_file:
            return  # reopened meanwhile, and will be measured again
        mark = tx.get(SessionMark, current.id)
        current.name_exercise(mark.label if mark else None, recognised)
        if current.exercise != session.known.exercise:
            return  # labelled meanwhile, likewise
        if result.calibration != (current.result.calibration if current.result else None):
            later = tx.scalars(archived_session.soon_after(current)).all()
            work.mark_due(tx, work.Kind.MEASURE, later, job.now)
        tx.merge(result)
        current.status = SessionStatus.UNUSABLE if result.problem else SessionStatus.ANALYSED
        # Telling locks the patient's review, which has its place among these rows.
        has_passes, was_told = bool(limit and limit.passes), harm_events.has_passes(tx, current)
        measured_sessions.mark_changed(tx, current, job.now, with_review=has_passes or was_told)
        if has_passes:
            watching.tell(tx, current, limit, job.now)
        elif was_told and not result.problem:
            harm_events.note_no_passes(tx, current, job.now)
