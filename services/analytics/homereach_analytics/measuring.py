"""From an archived session to its stored result."""

from homereach.motion.exercise import ALGORITHM_VERSION
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.session import measure_session
from homereach.store import measured_sessions, work
from homereach.store.archive import Archive
from homereach.store.tables import ExerciseSession, SessionStatus
from homereach_analytics import archived_session, results


def measure(job: work.Job, archive: Archive) -> None:
    session = archived_session.load(job.database, archive, job.subject)
    if session is None:
        return
    try:
        result = results.result_of(measure_session(session.recording, session.known), session)
    except UnusableRecordingError as error:
        result = results.unusable(str(error))
    result.session_id = session.row.id
    result.algorithm_version, result.measured_at = ALGORITHM_VERSION, job.now
    with job.writing() as tx:
        current = tx.get(ExerciseSession, session.row.id, with_for_update=True)
        if current is None or current.archive_file != session.row.archive_file:
            return  # reopened meanwhile, and will be measured again
        if result.calibration != (current.result.calibration if current.result else None):
            later = tx.scalars(archived_session.soon_after(current)).all()
            work.mark_due(tx, work.Kind.MEASURE, later, job.now)
        tx.merge(result)
        current.status = SessionStatus.UNUSABLE if result.problem else SessionStatus.ANALYSED
        measured_sessions.mark_changed(tx, current, job.now)
