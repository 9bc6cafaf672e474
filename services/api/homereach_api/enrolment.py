"""Adapting recognition to one patient."""

from datetime import datetime
from typing import Literal

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import select

from homereach.learn.adaptation import MOST_RECORDINGS, Adaptation
from homereach.store import enrolments, work
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.enrolments import Enrolment
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line

routes = APIBlueprint("enrolment", __name__)


class NewEnrolment(Body):
    session_ids: list[Line] = Field(
        min_length=1,
        max_length=MOST_RECORDINGS,
        description="Half a minute of each exercise, named by the device or by a label.",
    )


class EnrolmentAnswer(Answer):
    """`exercises`, `model` and `learnt_at` are of what is in force, also after a failure."""

    status: Literal["none", "learning", "ready", "failed"] = "none"
    problem: str | None = None
    session_ids: list[str] = []
    requested_at: datetime | None = None
    exercises: list[str] = []
    model: str | None = None
    learnt_at: datetime | None = None


@routes.post("/patients/<patient_id>/enrolment")
@routes.input(NewEnrolment, arg_name="body")
@routes.output(EnrolmentAnswer, 202)
def enrol(patient_id: str, body: NewEnrolment) -> EnrolmentAnswer:
    """Adapt recognition to how this patient does each exercise

    It replaces an earlier enrolment, and applies from the earliest of these sessions on.
    """
    session_ids, now = list(dict.fromkeys(body.session_ids)), utc_now()
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        work.mark_due(tx, work.Kind.ENROL, [patient_id], now)
        own = select(ExerciseSession.id).filter_by(patient_id=patient_id)
        found = set(tx.scalars(own.where(ExerciseSession.id.in_(session_ids))))
        if foreign := [each for each in session_ids if each not in found]:
            raise HTTPError(422, f"session_ids: this patient has no session {foreign[0]}.")
        if unfit := enrolments.first_unfit(tx, session_ids):
            raise HTTPError(422, f"session_ids: {unfit}")
        row = tx.get(Enrolment, patient_id) or Enrolment(patient_id=patient_id)
        row.session_ids, row.requested_at = session_ids, now
        row.status, row.problem = "learning", None
        tx.add(row)
        return _answer(row)


@routes.get("/patients/<patient_id>/enrolment")
@routes.output(EnrolmentAnswer)
def enrolment(patient_id: str) -> EnrolmentAnswer:
    """Read a patient's enrolment"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        row = tx.get(Enrolment, patient_id)
        return _answer(row) if row else EnrolmentAnswer()


@routes.delete("/patients/<patient_id>/enrolment")
@routes.output({}, 204)
def forget(patient_id: str) -> None:
    """Delete a patient's enrolment, and judge their sessions anew without it"""
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        if row := tx.get(Enrolment, patient_id, with_for_update=True):
            enrolments.measure_again(tx, patient_id, row.applies_from, utc_now())
            tx.delete(row)


def _answer(row: Enrolment) -> EnrolmentAnswer:
    answer = EnrolmentAnswer.model_validate(row)
    if row.adaptation:
        adaptation = Adaptation.model_validate(row.adaptation)
        answer.exercises, answer.model = list(adaptation.exercises), adaptation.id
    return answer
