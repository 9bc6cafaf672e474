"""The daily repetition goal, and the reminders that it led to."""

from datetime import datetime, time
from typing import Literal, Self

from apiflask import APIBlueprint
from pydantic import Field, model_validator
from sqlalchemy import select

from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, DailyGoal, OutboxMessage, Patient
from homereach.times import utc_now
from homereach_api import auth
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Page, Paging, page_of

routes = APIBlueprint("goals", __name__)

ReminderStatus = Literal["waiting", "sent", "shown", "withdrawn", "expired"]


class Goal(Body, Answer):
    """The hours are those of the patient's clock."""

    reps: int = Field(ge=1, le=10_000, strict=True)
    remind_from: time = time(16)
    remind_until: time = time(20)

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        if self.remind_from.tzinfo or self.remind_until.tzinfo:
            raise ValueError("the hours take no offset; they follow the patient's time zone")
        if self.remind_from >= self.remind_until:
            raise ValueError("reminders must begin before they end, on the same day")
        return self


class Reminder(Answer):
    id: str
    text: str
    status: ReminderStatus = "waiting"
    created_at: datetime
    shown_at: datetime | None


class ReminderPage(Page):
    items: list[Reminder]


@routes.put("/patients/<patient_id>/daily-goal")
@routes.auth_required(auth.user)
@routes.input(Goal, arg_name="body")
@routes.output(Goal)
def set_goal(patient_id: str, body: Goal) -> Goal:
    """Set the daily repetition goal"""
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id, for_update=True)
        tx.merge(DailyGoal(patient_id=patient_id, **body.model_dump()))
        _goal_changed(tx, patient_id)
    return body


@routes.delete("/patients/<patient_id>/daily-goal")
@routes.auth_required(auth.user)
@routes.output({}, 204)
def remove_goal(patient_id: str) -> None:
    """Remove the daily repetition goal"""
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id, for_update=True).daily_goal = None
        _goal_changed(tx, patient_id)


@routes.get("/patients/<patient_id>/reminders")
@routes.auth_required(auth.user)
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(ReminderPage)
def reminders(patient_id: str, paging: Paging) -> ReminderPage:
    """List a patient's reminders, newest first"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        own = select(OutboxMessage).filter_by(patient_id=patient_id)
        by_age = (OutboxMessage.created_at, OutboxMessage.id)
        messages, next_page = page_of(tx, own, paging, by_age, newest_first=True)
    items = [Reminder.model_validate(m).model_copy(update={"status": _status(m)}) for m in messages]
    return ReminderPage(items=items, next=next_page)


def _goal_changed(tx: Transaction, patient_id: str) -> None:
    worn = select(Assignment.device_id).filter_by(patient_id=patient_id, ended_at=None)
    work.mark_due(tx, work.Kind.CONFIGURE, tx.scalars(worn).all(), utc_now())
    work.mark_due(tx, work.Kind.REMIND, [patient_id], utc_now())


def _status(message: OutboxMessage) -> ReminderStatus:
    if message.shown_at:
        return "shown"
    if message.withdrawn_at:
        return "withdrawn"
    if message.expires_at <= utc_now():
        return "expired"
    return "sent" if message.attempts else "waiting"
