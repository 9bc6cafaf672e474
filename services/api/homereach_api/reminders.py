"""How a patient is reminded, what was sent, and the patient's answers."""

from datetime import datetime
from typing import Literal

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import select

from homereach import texts
from homereach.outcomes.reminders.situation import Kind, Preferences
from homereach.store import answers, care
from homereach.store.tables import OutboxMessage, Patient
from homereach.store.tables.care import ReminderPreferences
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Page, Paging, page_of

routes = APIBlueprint("reminders", __name__)

Status = Literal[
    "waiting", "sent", "delivered", "shown", "postponed", "skipped", "withdrawn", "expired"
]


class Reminder(Answer):
    id: str
    kind: Kind
    text: str
    status: Status = "waiting"
    created_at: datetime
    expires_at: datetime
    shown_at: datetime | None
    postponed_until: datetime | None


class ReminderPage(Page):
    items: list[Reminder]


class Postponement(Body):
    minutes: int = Field(
        default=answers.USUAL_POSTPONEMENT_MIN, ge=1, le=answers.LONGEST_POSTPONEMENT_MIN
    )


@routes.get("/patients/<patient_id>/reminder-preferences")
@routes.output(Preferences)
def preferences(patient_id: str) -> Preferences:
    """Read how a patient is reminded"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        return care.preferences(tx, [patient_id])[patient_id]


@routes.put("/patients/<patient_id>/reminder-preferences")
@routes.input(Preferences, arg_name="body")
@routes.output(Preferences)
def set_preferences(patient_id: str, body: Preferences) -> Preferences:
    """Set how a patient is reminded; what is left out has its default"""
    if body.language not in texts.languages():
        raise HTTPError(422, f"language: must be one of {', '.join(texts.languages())}")
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id, for_update=True)
        tx.merge(ReminderPreferences(patient_id=patient_id, content=body.model_dump(mode="json")))
        care.mark_changed(tx, [patient_id], utc_now())
    return body


@routes.get("/patients/<patient_id>/reminders")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(ReminderPage)
def listing(patient_id: str, paging: Paging) -> ReminderPage:
    """List a patient's reminders, newest first"""
    own = select(OutboxMessage).filter_by(patient_id=patient_id)
    by_age = (OutboxMessage.created_at, OutboxMessage.id)
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        messages, next_page = page_of(tx, own, paging, by_age, newest_first=True)
    return ReminderPage(items=list(map(_answer, messages)), next=next_page)


@routes.post("/reminders/<reminder_id>/postpone")
@routes.input(Postponement, arg_name="body")
@routes.output(Reminder)
def postpone(reminder_id: str, body: Postponement) -> Reminder:
    """Have a reminder to exercise come again later"""
    return _take_answer(reminder_id, body.minutes)


@routes.post("/reminders/<reminder_id>/skip")
@routes.output(Reminder)
def skip(reminder_id: str) -> Reminder:
    """Skip a round of exercise"""
    return _take_answer(reminder_id, None)


def _take_answer(reminder_id: str, postpone_min: int | None) -> Reminder:
    with database().writing() as tx:
        message = get_or_404(tx, OutboxMessage, reminder_id)
        if message.kind != Kind.EXERCISE:
            raise HTTPError(409, "Only a reminder to exercise can be postponed or skipped.")
        answers.answer(tx, message, utc_now(), postpone_min)
        return _answer(message)


def _answer(message: OutboxMessage) -> Reminder:
    first_that_holds: dict[Status, object] = {
        "skipped": message.skipped_at,
        "postponed": message.postponed_until,
        "shown": message.shown_at,
        "delivered": message.delivered_at,
        "withdrawn": message.withdrawn_at,
        "expired": message.expires_at <= utc_now(),
        "sent": message.attempts,
        "waiting": True,
    }
    status = next(name for name, holds in first_that_holds.items() if holds)
    return Reminder.model_validate(message).model_copy(update={"status": status})
