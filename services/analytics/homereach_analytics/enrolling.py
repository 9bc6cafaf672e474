"""Adapting recognition to a patient, from the sessions that the therapist chose."""

from collections.abc import Sequence
from datetime import datetime

from homereach.errors import HomereachError
from homereach.learn import enrolment
from homereach.learn.examples import Example
from homereach.learn.model import Model, for_clinic
from homereach.motion.session.calibrating import after_calibration
from homereach.store import enrolments, work
from homereach.store.archive import Archive
from homereach.store.tables import Patient
from homereach.store.tables.enrolments import Enrolment
from homereach_analytics import archived_session
from homereach_analytics.archived_session import ArchivedSession
from homereach_analytics.teaching import LOOK_AGAIN


def enrol(job: work.Job, archive: Archive, models: Sequence[Model]) -> datetime | None:
    with job.database.reading() as tx:
        asked = tx.get(Enrolment, job.subject)
        if asked is None:
            return None
        models = for_clinic(models, tx.get_one(Patient, job.subject).clinic_id)
        problem = enrolments.first_unfit(tx, asked.session_ids)
    adaptation, sessions = None, []
    if problem is None:
        for session_id in asked.session_ids:
            if (session := archived_session.load(job.database, archive, session_id)) is None:
                return job.now + LOOK_AGAIN
            sessions.append(session)
        try:
            adaptation = enrolment.enrol([_example(job, each) for each in sessions], models)
        except HomereachError as error:
            problem = str(error)
    with job.writing() as tx:
        row = tx.get(Enrolment, job.subject, with_for_update=True)
        if row is None or row.requested_at != asked.requested_at:
            return None  # taken back, or asked for anew
        row.status, row.problem = "ready" if adaptation else "failed", problem
        if adaptation:
            first_at = min(each.row.started_at for each in sessions)
            since = min(first_at, row.applies_from or first_at)
            enrolments.measure_again(tx, job.subject, since, job.now)
            row.adaptation = adaptation.model_dump(mode="json")
            row.learnt_at, row.applies_from = job.now, since
    return None


def _example(job: work.Job, session: ArchivedSession) -> Example:
    with job.database.reading() as tx:
        name, known = enrolments.describe(tx, session.row), session.known
    if known.exercise is None:
        raise HomereachError(f"{name} has lost its label.")
    exercising = after_calibration(session.recording, known)
    return Example(name, exercising, job.subject, known.exercise, known.side)
