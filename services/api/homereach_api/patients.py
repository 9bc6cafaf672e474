"""Patients, and how each one's day is going."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Annotated, Literal
from zoneinfo import available_timezones

from apiflask import APIBlueprint, HTTPError
from pydantic import AfterValidator, AwareDatetime, Field
from sqlalchemy import delete, func, select

from homereach.outcomes.days import Day
from homereach.outcomes.facts import day_facts
from homereach.store import care, measured_sessions, work
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, FormerTimeZone, Patient, ShownExercise
from homereach.times import utc_now
from homereach_api import auth
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("patients", __name__)
ANY_TODAY = timedelta(hours=25)
_time_zones = cache(available_timezones)


def _known_zone(name: str) -> str:
    if name not in _time_zones() or name == "localtime":
        raise ValueError("must be the name of a time zone, such as Europe/Amsterdam")
    return name


class NewPatient(Body):
    name: Line
    affected_side: Literal["left", "right"]
    time_zone: Annotated[str, AfterValidator(_known_zone)]
    simulated: bool = Field(default=False, description="Not a real person; labelled on screen.")


class PatientChange(Body):
    """What is left out stays as it is."""

    name: Line | None = None
    affected_side: Literal["left", "right"] | None = Field(
        default=None, description="A correction: it holds for earlier sessions and arm use too."
    )
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = None
    moved_at: AwareDatetime | None = Field(
        default=None,
        ge=datetime(2000, 1, 1, tzinfo=UTC),
        description="From when the time zone holds; by default now. Earlier days keep the old one.",
    )


class PatientAnswer(Answer):
    id: str
    name: str
    affected_side: str
    time_zone: str
    simulated: bool
    daily_goal_reps: int | None = None
    prescribed_reps_today: int = 0
    reps_today: int = Field(default=0, description="Since midnight in the patient's time zone.")
    last_session_at: datetime | None = None


class PatientPage(Page):
    items: list[PatientAnswer]


@routes.post("/patients")
@routes.auth_required(auth.user)
@routes.input(NewPatient, arg_name="body")
@routes.output(PatientAnswer, 201)
def enrol(body: NewPatient) -> PatientAnswer:
    """Enrol a patient"""
    patient = Patient(**body.model_dump(), created_at=utc_now())
    with database().writing() as tx:
        tx.add(patient)
    return PatientAnswer.model_validate(patient)


@routes.get("/patients")
@routes.auth_required(auth.user)
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(PatientPage)
def caseload(paging: Paging) -> PatientPage:
    """List the patients, by name"""
    with database().reading() as tx:
        by_name = (func.lower(Patient.name), Patient.id)
        patients, next_page = page_of(tx, select(Patient), paging, by_name)
        return PatientPage(items=_with_their_day(tx, patients), next=next_page)


@routes.get("/patients/<patient_id>")
@routes.auth_required(auth.user)
@routes.output(PatientAnswer)
def one(patient_id: str) -> PatientAnswer:
    """Read a patient"""
    with database().reading() as tx:
        return _with_their_day(tx, [get_or_404(tx, Patient, patient_id)])[0]


@routes.patch("/patients/<patient_id>")
@routes.auth_required(auth.user)
@routes.input(PatientChange, arg_name="body")
@routes.output(PatientAnswer)
def change(patient_id: str, body: PatientChange) -> PatientAnswer:
    """Change a patient's name, affected side or time zone"""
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
        for name, value in body.model_dump(exclude={"moved_at"}, exclude_none=True).items():
            setattr(patient, name, value)
        return _with_their_day(tx, [patient])[0]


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
    answers = [PatientAnswer.model_validate(patient) for patient in patients]
    for answer in answers:
        today = day_facts(Day.of(now, answer.time_zone), plans[answer.id], done[answer.id], {})
        answer.reps_today, answer.prescribed_reps_today = today.reps, today.prescribed_reps
        answer.daily_goal_reps = care.daily_reps(goals[answer.id])
        answer.last_session_at = last_at.get(answer.id)
    return answers
