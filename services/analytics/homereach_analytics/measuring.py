"""From an archived session to its stored result."""

from collections.abc import Sequence

from homereach.learn.model import Model
from homereach.motion.exercise import ALGORITHM_VERSION
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.session import measure_session
from homereach.store import measured_sessions, work
from homereach.store.archive import Archive
from homereach.store.tables import ExerciseSession, SessionStatus
from homereach.store.tables.marks import SessionMark
from homereach_analytics import archived_session, recognising, results


def measure(job: work.Job, archive: Archive, models: Sequence[Model]) -> None:
    session = archived_session.load(job.database, archive, job.subject)
    if session is None:
        return
    found = recognising.recognise(job, session, models)
    recognised = recognising.name_for(session, found)
    session = session.named(session.known.exercise or recognised)
    try:
        measures = measure_session(session.recording, session.known)
        result = results.result_of(measures, session)
        recognising.add_to(result, session, measures.count, found)
    except UnusableRecordingError as error:
        result = results.unusable(str(error))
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
        measured_sessions.mark_changed(tx, current, job.now)
