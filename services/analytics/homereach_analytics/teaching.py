"""Learning an exercise from the session in which it was shown."""

from datetime import datetime, timedelta

from sqlalchemy import select

from homereach.errors import HomereachError
from homereach.motion import taught
from homereach.motion.session import calibration_in
from homereach.store import work
from homereach.store.archive import Archive
from homereach.store.tables import ExerciseSession, ShownExercise
from homereach_analytics import archived_session
from homereach_analytics.archived_session import ArchivedSession

LOOK_AGAIN = timedelta(seconds=5)


def teach(job: work.Job, archive: Archive) -> datetime | None:
    with job.database.reading() as tx:
        shown = tx.get_one(ShownExercise, job.subject)
        still_exists = tx.get(ExerciseSession, shown.session_id) is not None
    session = archived_session.load(job.database, archive, shown.session_id)
    if session is None and still_exists:
        return job.now + LOOK_AGAIN
    definition, problem = None, None
    try:
        definition = _learn(session, shown).to_json()
    except HomereachError as error:
        problem = str(error)
    judged_by_it = select(ExerciseSession.id).where(
        ExerciseSession.patient_id == shown.patient_id,
        ExerciseSession.exercise == shown.name,
        ExerciseSession.started_at >= shown.shown_at,
    )
    with job.writing() as tx:
        row = tx.get_one(ShownExercise, shown.id)
        row.definition, row.problem = definition, problem
        work.mark_due(tx, work.Kind.MEASURE, tx.scalars(judged_by_it).all(), job.now)
    return None


def _learn(session: ArchivedSession | None, shown: ShownExercise) -> taught.TaughtExercise:
    if session is None:
        raise HomereachError("That session has become part of another. Teach from that one.")
    prescription = dict(shown.prescription)
    held = prescription.pop("held", None)
    own = calibration_in(session.recording, session.known)
    exercise = taught.teach(
        session.recording,
        own or session.known.earlier_calibration,
        includes_calibration=own is not None,
        sensor=prescription.pop("sensor", None),
        reference_sensor=prescription.pop("reference_sensor", None),
        held_s=(held["start_s"], held["target_s"]) if held else None,
    )
    return exercise.prescribe(**prescription)
