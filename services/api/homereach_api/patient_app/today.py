"""What the patient should do now, and their answer to that."""

from datetime import datetime, timedelta

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import select

from homereach import texts
from homereach.outcomes.plans import in_force, rounds_to_call
from homereach.outcomes.reminders import occasions
from homereach.outcomes.reminders.situation import Kind, Reminder, Situation
from homereach.outcomes.stop_rules import RestLength, rest_length
from homereach.store import answers, care, measured_sessions, situations, wearables
from homereach.store.database import Transaction, upsert
from homereach.store.tables import ExerciseSession, OutboxMessage, Patient
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.patient_app import encouragements, instructions
from homereach_api.reminders import Postponement
from homereach_api.shapes import Answer

routes = APIBlueprint("today", __name__)

WORDS_SHOWN_FOR = timedelta(days=3)


class ArmUse(Answer):
    goal_percent: float
    today_percent: float | None = Field(description="Null until it can be judged.")


class DoneToday(Answer):
    id: str
    reps: int
    stars: int | None
    limit_passes: int = 0


class Today(Answer):
    now: datetime
    name: str
    side: str
    time_zone: str
    exercises: list[instructions.Instruction] = Field(description="Those that are due first.")
    can_postpone: bool
    next_at: datetime | None = Field(description="The next round's start, within a week.")
    personal_goals: list[str]
    arm_use: ArmUse | None
    reps: int
    goal_reps: int | None
    stars: int
    sessions: list[DoneToday]
    wearable: str | None = Field(description="The kind of the one that records exercises.")
    encouragements: list[encouragements.Words]
    hurt_today: bool = Field(description="Whether there was pain, a passed limit or a report.")


@routes.get("/patients/<patient_id>/today")
@routes.output(Today)
def today(patient_id: str) -> Today:
    """Read what a patient has to do today, and has done"""
    now = utc_now()
    with database().reading() as tx:
        patient = get_or_404(tx, Patient, patient_id)
        situation = situations.read(tx, [patient_id], now)[patient_id][0]
        plans, due = care.plans(tx, [patient_id])[patient_id], _due(situation)
        plan, taught = in_force(plans, now), care.taught(tx, patient_id)
        since = ExerciseSession.started_at >= situation.day.span[0]
        sessions = measured_sessions.read(tx, ExerciseSession.patient_id == patient_id, since)
        kinds = sorted(wearables.for_exercise(tx, patient_id).values())
        words = encouragements.since(tx, patient_id, now - WORDS_SHOWN_FOR)
    wanted = _still_wanted(situation) if due else set()
    exercises = [
        instructions.of(
            each,
            taught[each.exercise].definition if each.exercise in taught else None,
            is_due=each.exercise in wanted,
            done_reps=sum(done.reps for done in situation.done if done.exercise == each.exercise),
        ).model_copy(update=_after_harm(each.exercise, situation))
        for each in (plan.plan.exercises if plan else ())
    ]
    later_days = (situation.day.plus(ahead) for ahead in range(1, 8))
    starts = [each.from_at for each in _rounds(situation)]
    starts += [
        each.starts_at
        for day in later_days
        for each in rounds_to_call(day, plans, now, situation.rests)
    ]
    done = list(map(_done_today, sessions))
    last_turn = f":{occasions.MOST_POSTPONEMENTS}"
    return Today(
        now=now,
        name=patient.name,
        side=patient.affected_side,
        time_zone=patient.time_zone,
        exercises=sorted(exercises, key=lambda each: not each.is_due),
        can_postpone=due is not None and not due.occasion.endswith(last_turn),
        next_at=min((at for at in starts if at > now), default=None),
        personal_goals=list(situation.personal_goals),
        arm_use=ArmUse.model_validate(situation.arm_use) if situation.arm_use else None,
        reps=sum(each.reps for each in situation.done),
        goal_reps=situation.goal_reps or sum(each.reps for each in situation.rounds) or None,
        stars=sum(each.stars or 0 for each in done),
        sessions=done,
        wearable=next(iter(kinds), None),
        encouragements=words,
        hurt_today=bool(situation.hurt_today),
    )


@routes.post("/patients/<patient_id>/today/postpone")
@routes.input(Postponement, arg_name="body")
@routes.output({}, 204)
def postpone(patient_id: str, body: Postponement) -> None:
    """Put off the round that is due, whether or not a reminder went out"""
    with database().writing() as tx:
        answers.answer(tx, _reminder(tx, patient_id), utc_now(), body.minutes)


@routes.post("/patients/<patient_id>/today/skip")
@routes.output({}, 204)
def skip(patient_id: str) -> None:
    """Skip the round that is due, whether or not a reminder went out"""
    with database().writing() as tx:
        answers.answer(tx, _reminder(tx, patient_id), utc_now(), None)


def _after_harm(exercise: str, situation: Situation) -> dict[str, object]:
    rest = rest_length(situation.rests, exercise, situation.now)
    return {
        "hurt_today": not situation.hurt_today.isdisjoint({exercise, None}),
        "resting": None if rest is RestLength.NONE else rest.value,
    }


def _done_today(session: measured_sessions.MeasuredSession) -> DoneToday:
    passes = (session.figures.get("prescription") or {}).get("overextended_reps", 0)
    stars = session.figures.get("stars")
    return DoneToday(id=session.id, reps=session.sure_reps, stars=stars, limit_passes=passes)


def _rounds(situation: Situation) -> list[Reminder]:
    return [each for each in occasions.of_the_day(situation) if each.kind is Kind.EXERCISE]


def _due(situation: Situation) -> Reminder | None:
    current = [e for e in _rounds(situation) if e.from_at <= situation.now < e.until_at]
    return current[-1] if current else None


def _still_wanted(situation: Situation) -> set[str]:
    """Of the latest round, those that have not been done in full since it began."""
    latest = [each for each in situation.rounds if each.starts_at <= situation.now][-1]
    early = min(occasions.EARLY, (latest.ends_at - latest.starts_at) / 2)
    since = [each for each in situation.done if each.started_at >= latest.starts_at - early]
    return {
        planned.exercise
        for planned in latest.exercises
        if sum(each.reps for each in since if each.exercise == planned.exercise) < planned.reps
    }


def _reminder(tx: Transaction, patient_id: str) -> OutboxMessage:
    """The answer is kept on the round's reminder, which quiet hours may have held back."""
    now = utc_now()
    situation = situations.read(tx, [patient_id], now)[patient_id][0]
    if (due := _due(situation)) is None:
        raise HTTPError(409, "No exercise is due just now.")
    key = {"patient_id": patient_id, "occasion": f"{situation.day.date} {due.occasion}"}
    tone, language = situation.tone, situation.preferences.language
    text = texts.reminder(due.text, tone, language, due.values)
    row = {"kind": due.kind, "text": text, "created_at": now, "expires_at": due.until_at}
    tx.execute(upsert(tx, OutboxMessage).values(**key, **row).on_conflict_do_nothing())
    return tx.scalars(select(OutboxMessage).filter_by(**key)).one()
