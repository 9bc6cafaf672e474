"""Putting a reminder into the outbox for a patient who is behind the day's goal."""

from datetime import datetime

from sqlalchemy import select

from homereach.outcomes import daily_goal
from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.session_queries import reps_between
from homereach.store.tables import ExerciseSession, OutboxMessage, Patient, SessionStatus

KIND = "reminder"


def remind(job: work.Job) -> datetime | None:
    with job.writing() as tx:
        patient = tx.get_one(Patient, job.subject)
        day = daily_goal.Day.of(job.now, patient.time_zone)
        occasion = f"daily_goal:{day.date}"
        earlier = tx.scalar(
            select(OutboxMessage).filter_by(patient_id=patient.id, occasion=occasion)
        )
        reps_done = reps_between(tx, {patient.id: day.span})[patient.id]
        stored = patient.daily_goal
        if earlier and not earlier.shown_at and (stored is None or reps_done >= stored.reps):
            earlier.withdrawn_at = earlier.withdrawn_at or job.now
        if stored is None:
            return None
        goal = daily_goal.Goal(stored.reps, stored.remind_from, stored.remind_until)
        exercising = _is_exercising(tx, patient.id, since=day.span[0])
        decision = daily_goal.decide(goal, day, job.now, reps_done, exercising)
        if decision.remind_until and not (earlier and earlier.shown_at):
            # One that is still on its way follows a goal that has changed since.
            message = earlier or OutboxMessage(
                patient_id=patient.id, kind=KIND, occasion=occasion, created_at=job.now
            )
            message.text = daily_goal.reminder_text(goal)
            message.expires_at, message.withdrawn_at = decision.remind_until, None
            tx.add(message)
            tx.flush()
            work.mark_due(tx, work.Kind.DELIVER, [message.id], job.now)
        return decision.look_again_at


def _is_exercising(tx: Transaction, patient_id: str, since: datetime) -> bool:
    unmeasured = select(ExerciseSession.id).where(
        ExerciseSession.patient_id == patient_id,
        ExerciseSession.started_at >= since,
        ExerciseSession.status.in_([SessionStatus.RECEIVING, SessionStatus.MEASURING]),
    )
    return tx.scalar(unmeasured.limit(1)) is not None
