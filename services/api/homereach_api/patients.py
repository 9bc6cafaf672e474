"""Patients, and how each one's day is going."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from apiflask import APIBlueprint, HTTPError
from sqlalchemy import delete, func, select

from homereach.outcomes.days import Day
from homereach.outcomes.facts import day_facts
from homereach.store import care, measured_sessions, work
from homereach.store.base import new_id
from homereach.store.database import Transaction
from homereach.store.tables import (
    ExerciseSession,
    FormerTimeZone,
    Patient,
    Role,
    ShownExercise,
    User,
)
from homereach.times import utc_now
from homereach_api.access import TREATING, caller, note_patients
from homereach_api.context import database, get_or_404
from homereach_api.patient_shapes import NewPatient, PatientAnswer, PatientChange, PatientPage
from homereach_api.shapes import Paging, page_of

routes = APIBlueprint("patients", __name__)
ANY_TODAY = timedelta(hours=25)


@routes.post("/patients")
@routes.input(NewPatient, arg_name="body")
@routes.output(PatientAnswer, 201)
def enrol(body: NewPatient) -> PatientAnswer:
    """Enrol a patient"""
    who, now = caller(), utc_now()
    patient = Patient(**body.model_dump(), id=new_id(), clinic_id=who.clinic_id, created_at=now)
    patient.enrolled_on = body.enrolled_on or Day.of(now, body.time_zone).date
    if who.role is Role.THERAPIST:
        patient.therapist_id = body.therapist_id or who.user_id
    with database().writing() as tx:
        _check_therapist(tx, patient.therapist_id)
        tx.add(patient)
        note_patients([patient.id])
        return _with_their_day(tx, [patient])[0]


@routes.get("/patients")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(PatientPage)
def caseload(paging: Paging) -> PatientPage:
    """List the patients, by name"""
    with database().reading() as tx:
        by_name = (func.lower(Patient.name), Patient.id)
        patients, next_page = page_of(tx, select(Patient), paging, by_name)
        return PatientPage(items=_with_their_day(tx, patients), next=next_page)


@routes.get("/patients/<patient_id>")
@routes.output(PatientAnswer)
def one(patient_id: str) -> PatientAnswer:
    """Read a patient"""
    with database().reading() as tx:
        return _with_their_day(tx, [get_or_404(tx, Patient, patient_id)])[0]


@routes.patch("/patients/<patient_id>")
@routes.input(PatientChange, arg_name="body")
@routes.output(PatientAnswer)
def change(patient_id: str, body: PatientChange) -> PatientAnswer:
    """Change a patient's details, or hand them to another therapist"""
    now = utc_now()
    if body.moved_at and (body.time_zone is None or body.moved_at > now):
        raise HTTPError(422, "moved_at: give it with a time_zone, and not in the future.")
    with database().writing() as tx:
        # The work rows before the patient's, in the order in which a worker locks them.
        side = get_or_404(tx, Patient, patient_id).affected_side
        if body.affected_side not in (None, side):
            _measure_anew(tx, patient_id, now)
        for kind in (work.Kind.SUM_UP, work.Kind.PROGRESS):
            work.mark_due(tx, kind, [patient_id], now)
        care.mark_changed(tx, [patient_id], now)
        patient = get_or_404(tx, Patient, patient_id, for_update=True)
        if body.time_zone:
            _note_move(tx, patient, body.time_zone, body.moved_at or now)
        if body.changes().get("therapist_id", patient.therapist_id) != patient.therapist_id:
            _check_therapist(tx, body.therapist_id)
        for name, value in body.changes().items():
            setattr(patient, name, value)
        return _with_their_day(tx, [patient])[0]


def _check_therapist(tx: Transaction, therapist_id: str | None) -> None:
    if therapist_id is None:
        if caller().role is Role.THERAPIST:
            raise HTTPError(422, "therapist_id: name the colleague who takes this patient over.")
        return
    treating = select(User.id).where(User.role.in_(TREATING), User.username.is_not(None))
    wanted = treating.filter_by(id=therapist_id, clinic_id=caller().clinic_id, disabled_at=None)
    if tx.scalar(wanted) is None:
        raise HTTPError(404, "therapist_id: there is no such therapist.")


def _measure_anew(tx: Transaction, patient_id: str, now: datetime) -> None:
    """A session that names no side was measured, and taught from, as the affected arm."""
    unsided = select(ExerciseSession.id).where(
        ExerciseSession.patient_id == patient_id,
        func.coalesce(ExerciseSession.side, "").not_in(["left", "right"]),
    )
    lessons = select(ShownExercise.id).where(ShownExercise.session_id.in_(unsided))
    work.mark_due(tx, work.Kind.TEACH, tx.scalars(lessons).all(), now)
    work.mark_due(tx, work.Kind.MEASURE, tx.scalars(unsided).all(), now)


def _note_move(tx: Transaction, patient: Patient, new_zone: str, at: datetime) -> None:
    """It takes the place of any later move."""
    later = (FormerTimeZone.patient_id == patient.id) & (FormerTimeZone.until >= at)
    then = tx.scalar(select(FormerTimeZone.time_zone).where(later).order_by(FormerTimeZone.until))
    tx.execute(delete(FormerTimeZone).where(later))
    if (old_zone := then or patient.time_zone) != new_zone:
        tx.add(FormerTimeZone(patient_id=patient.id, until=at, time_zone=old_zone))


def _with_their_day(tx: Transaction, patients: Sequence[Patient]) -> list[PatientAnswer]:
    now, ids = utc_now(), [patient.id for patient in patients]
    done = measured_sessions.done(tx, ids, now - ANY_TODAY, now + ANY_TODAY)
    plans, goals = care.plans(tx, ids), care.goals(tx, ids)
    latest = select(ExerciseSession.patient_id, func.max(ExerciseSession.started_at))
    latest = latest.where(ExerciseSession.patient_id.in_(ids)).group_by(ExerciseSession.patient_id)
    last_at = dict(tx.execute(latest).all())
    therapists = User.id.in_({patient.therapist_id for patient in patients})
    names = dict(tx.execute(select(User.id, User.display_name).where(therapists)).all())
    answers = [PatientAnswer.model_validate(patient) for patient in patients]
    for answer in answers:
        answer.therapist_name = names.get(answer.therapist_id or "")
        today = day_facts(Day.of(now, answer.time_zone), plans[answer.id], done[answer.id], {})
        answer.reps_today, answer.prescribed_reps_today = today.reps, today.prescribed_reps
        answer.daily_goal_reps = care.daily_reps(goals[answer.id])
        answer.last_session_at = last_at.get(answer.id)
    return answers
