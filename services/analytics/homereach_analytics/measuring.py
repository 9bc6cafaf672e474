"""From an archived session to its stored result."""

from sqlalchemy.orm import selectinload

from homereach.motion.exercise import ALGORITHM_VERSION, measure_exercise
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.store import work
from homereach.store.archive import Archive
from homereach.store.tables import ExerciseSession, SessionResult, SessionStatus
from homereach.times import to_epoch_us
from homereach_analytics import inbox_view, results, tracks


def measure(job: work.Job, archive: Archive) -> None:
    with job.database.reading() as tx:
        session = tx.get(
            ExerciseSession, job.subject, options=[selectinload(ExerciseSession.sources)]
        )
        if session is None or session.archive_file is None:
            return
        clocks = inbox_view.read_clocks(tx, {(s.device_id, s.boot) for s in session.sources})
    packets = archive.read(session.archive_file)
    result = _result(tracks.recording_of(packets, clocks, to_epoch_us(session.started_at)))
    result.session_id, result.doubtful, result.figures = session.id, [], {}
    result.algorithm_version, result.measured_at = ALGORITHM_VERSION, job.now
    with job.writing() as tx:
        current = tx.get(ExerciseSession, session.id, with_for_update=True)
        if current is None or current.archive_file != session.archive_file:
            return  # reopened meanwhile, and will be measured again
        tx.merge(result)
        current.status = SessionStatus.UNUSABLE if result.problem else SessionStatus.ANALYSED
        work.mark_due(tx, work.Kind.REMIND, [session.patient_id], job.now)


def _result(recording: Recording) -> SessionResult:
    try:
        measures = measure_exercise(recording)
    except UnusableRecordingError as error:
        return SessionResult(reps=None, rom_deg=None, problem=str(error), warnings=[], detail={})
    return SessionResult(
        reps=measures.reps,
        rom_deg=measures.rom_deg,
        problem=None,
        warnings=list(dict.fromkeys([*recording.warnings, *measures.warnings])),
        detail=results.detail_of(measures),
    )
