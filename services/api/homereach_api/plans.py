"""Plans, and how far they were kept to."""

from datetime import date, datetime, timedelta

from apiflask import APIBlueprint, HTTPError
from pydantic import AwareDatetime, BaseModel, Field
from sqlalchemy import select

from homereach.outcomes import adherence, facts
from homereach.outcomes.days import Day
from homereach.outcomes.plans import Plan, PlanVersion, in_force, rounds_of
from homereach.store import care, measured_sessions, work
from homereach.store.arm_use import wearers
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.care import StoredPlan
from homereach.times import utc_now
from homereach_api import plan_changes
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Page

routes = APIBlueprint("plans", __name__)

FURTHEST = timedelta(days=366)


class NewPlan(Plan):
    effective_from: AwareDatetime | None = Field(
        default=None, description="By default now. A past time has its sessions judged anew."
    )
    base_version: int | None = Field(
        default=None,
        ge=0,
        description="The newest version when the draft was begun, or 0 if there was none. If "
        "another has been written since, the answer is 409 and says what changed.",
    )


class PlanAnswer(Plan):
    version: int
    effective_from: datetime
    in_force: bool


class PlanPage(Page):
    items: list[PlanAnswer]


class Span(BaseModel):
    days: int = Field(default=28, ge=1, le=366, description="Up to and including today.")


class DayKept(Answer):
    date: date
    prescribed_reps: int
    credited_reps: int = Field(description="Those done that the plan asked for.")
    reps: int = Field(description="All that were done with the affected arm.")


class Adherence(Answer):
    share: float | None = Field(description="Credited over prescribed, of the whole days.")
    days: list[DayKept]


class RoundAnswer(Answer):
    starts_at: datetime
    ends_at: datetime
    exercises: list[str]


class RoundPage(Page):
    items: list[RoundAnswer]


@routes.post("/patients/<patient_id>/plans")
@routes.input(NewPlan, arg_name="body")
@routes.output(PlanAnswer, 201)
def write(patient_id: str, body: NewPlan) -> PlanAnswer:
    """Write a new version of a patient's plan"""
    now = utc_now()
    start = body.effective_from or now
    if not now - FURTHEST <= start <= now + FURTHEST:
        raise HTTPError(422, "effective_from: must be within a year of now.")
    content = body.model_dump(mode="json", exclude={"effective_from", "base_version"})
    judged_anew = select(ExerciseSession.id).filter_by(patient_id=patient_id)
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id, for_update=True)
        earlier = care.plans(tx, [patient_id])[patient_id]
        if body.base_version not in (None, len(earlier)):
            raise HTTPError(409, plan_changes.since(body.base_version or 0, earlier))
        number = len(earlier) + 1
        when = {"effective_from": start, "created_at": now}
        tx.add(StoredPlan(patient_id=patient_id, version=number, content=content, **when))
        sessions = tx.scalars(judged_anew.where(ExerciseSession.started_at >= start)).all()
        work.mark_due(tx, work.Kind.MEASURE, sessions, now)
        work.mark_due(tx, work.Kind.SUM_UP, [patient_id], now)
        care.mark_changed(tx, [patient_id], now)
        return _answers(care.plans(tx, [patient_id])[patient_id])[0]


@routes.get("/patients/<patient_id>/plans")
@routes.output(PlanPage)
def versions(patient_id: str) -> PlanPage:
    """List the versions of a patient's plan, newest first"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        return PlanPage(items=_answers(care.plans(tx, [patient_id])[patient_id]), next=None)


@routes.get("/patients/<patient_id>/rounds")
@routes.output(RoundPage)
def rounds(patient_id: str) -> RoundPage:
    """List today's exercise times, with what is drawn for each"""
    with database().reading() as tx:
        today = Day.of(utc_now(), get_or_404(tx, Patient, patient_id).time_zone)
        found = rounds_of(today, care.plans(tx, [patient_id])[patient_id])
    items = [
        RoundAnswer(
            starts_at=r.starts_at, ends_at=r.ends_at, exercises=[e.exercise for e in r.exercises]
        )
        for r in found
    ]
    return RoundPage(items=items, next=None)


@routes.get("/patients/<patient_id>/adherence")
@routes.input(Span, location="query", arg_name="span")
@routes.output(Adherence)
def kept(patient_id: str, span: Span) -> Adherence:
    """Read the repetitions done against those prescribed, by day"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        found = days_kept(tx, patient_id, span.days)
    credited = sum(day.credited_reps for day in found[:-1])
    return Adherence(
        share=adherence.share(credited, sum(d.prescribed_reps for d in found[:-1])), days=found
    )


def days_kept(tx: Transaction, patient_id: str, count: int) -> list[DayKept]:
    """Up to and including today."""
    today = wearers.read(tx, [patient_id])[patient_id].today(utc_now())
    days = [today.plus(-back) for back in reversed(range(count))]
    plans = care.plans(tx, [patient_id])[patient_id]
    done = measured_sessions.done(tx, [patient_id], days[0].span[0], today.span[1])[patient_id]
    return [DayKept.model_validate(facts.day_facts(day, plans, done, {})) for day in days]


def _answers(own: list[PlanVersion]) -> list[PlanAnswer]:
    current = in_force(own, utc_now())
    return [
        PlanAnswer(
            **dict(each.plan),
            version=each.version,
            effective_from=each.effective_from,
            in_force=each is current,
        )
        for each in reversed(own)
    ]
