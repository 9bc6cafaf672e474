"""Where a patient's reminders go besides the wearable, and how each one's delivery went."""

from collections.abc import Sequence

from apiflask import APIBlueprint, HTTPError
from flask import current_app
from flask.sansio.blueprints import BlueprintSetupState
from sqlalchemy import delete, select

from homereach.channels import PUSH, vapid
from homereach.channels.addresses import push_origin
from homereach.channels.settings import ChannelSettings
from homereach.store import subscriptions
from homereach.store.database import Transaction
from homereach.store.tables import Patient, Role
from homereach.store.tables.contacts import Contact
from homereach.store.tables.outbox import DeliveryAttempt
from homereach.times import utc_now
from homereach_api.access import caller
from homereach_api.addresses import checked_address
from homereach_api.contact_shapes import (
    Attempt,
    AttemptPage,
    ChannelAnswer,
    ChannelPage,
    ContactAnswer,
    ContactChange,
    ContactPage,
    NewContact,
    NewSubscription,
    PushKey,
)
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Paging, page_of

MAX_CONTACTS = 10

routes = APIBlueprint("contacts", __name__)


@routes.record
def _read_channels(setup: BlueprintSetupState) -> None:
    setup.app.extensions["channels"] = ChannelSettings.from_environment()


@routes.get("/channels")
@routes.output(ChannelPage)
def channels() -> ChannelPage:
    """List the outside channels that the operator has set up"""
    forms = sorted(_channels().address_forms().items())
    return ChannelPage(items=[ChannelAnswer(name=n, address=form) for n, form in forms], next=None)


@routes.get("/push-key")
@routes.output(PushKey)
def push_key() -> PushKey:
    """Read the public VAPID key, with which a browser subscribes"""
    return PushKey(public_key=vapid.public_key(database()))


@routes.post("/patients/<patient_id>/contacts")
@routes.input(NewContact, arg_name="body")
@routes.output(ContactAnswer, 201)
def add_contact(patient_id: str, body: NewContact) -> ContactAnswer:
    """Add a mail address, a phone number or the like"""
    address = checked_address(body.channel, body.address)
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id, for_update=True)
        return _answers(tx, [_keep(tx, patient_id, body.channel, address, body.full_text)])[0]


@routes.post("/patients/<patient_id>/push-subscriptions")
@routes.input(NewSubscription, arg_name="body")
@routes.output(ContactAnswer, 201)
def subscribe(patient_id: str, body: NewSubscription) -> ContactAnswer:
    """Add a browser's push subscription as a contact

    It ends with the patient's sign-in that added it. One that staff or another system added ends
    when that account is disabled.
    """
    who = caller()
    if push_origin(body.endpoint, _channels().push_origins) is None:
        raise _wrong("endpoint", "must be an https address at a known push service")
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id, for_update=True)
        # A tablet that is lent on must not go on showing the last patient's reminders.
        same_browser = delete(Contact).filter_by(channel=PUSH, address=body.endpoint)
        tx.execute(same_browser.where(Contact.patient_id != patient_id))
        contact = _keep(tx, patient_id, PUSH, body.endpoint, body.full_text)
        contact.push_keys, contact.added_by = body.keys.model_dump(), who.user_id
        contact.token_hash = who.token_hash if who.role is Role.PATIENT else None
        return _answers(tx, [contact])[0]


@routes.get("/patients/<patient_id>/contacts")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(ContactPage)
def contacts(patient_id: str, paging: Paging) -> ContactPage:
    """List a patient's contacts and push subscriptions"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        own = select(Contact).filter_by(patient_id=patient_id)
        found, next_page = page_of(tx, own, paging, (Contact.created_at, Contact.id))
        return ContactPage(items=_answers(tx, found), next=next_page)


@routes.patch("/contacts/<contact_id>")
@routes.input(ContactChange, arg_name="body")
@routes.output(ContactAnswer)
def change_contact(contact_id: str, body: ContactChange) -> ContactAnswer:
    """Choose whether a contact gets the reminders' own words"""
    with database().writing() as tx:
        contact = get_or_404(tx, Contact, contact_id, for_update=True)
        contact.full_text = body.full_text
        return _answers(tx, [contact])[0]


@routes.delete("/contacts/<contact_id>")
@routes.output({}, 204)
def remove_contact(contact_id: str) -> None:
    """Remove a contact or a push subscription"""
    with database().writing() as tx:
        tx.delete(get_or_404(tx, Contact, contact_id, for_update=True))


@routes.get("/reminders/<reminder_id>/attempts")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(AttemptPage)
def attempts(reminder_id: str, paging: Paging) -> AttemptPage:
    """List the attempts to deliver a reminder, oldest first"""
    with database().reading() as tx:
        own = select(DeliveryAttempt).filter_by(message_id=reminder_id)
        found, next_page = page_of(tx, own, paging, (DeliveryAttempt.at, DeliveryAttempt.id))
    return AttemptPage(items=[Attempt.model_validate(each) for each in found], next=next_page)


def _keep(tx: Transaction, patient_id: str, channel: str, address: str, full_text: bool) -> Contact:
    """An address that is given again stays one contact, or it would get everything twice."""
    own = tx.scalars(select(Contact).filter_by(patient_id=patient_id)).all()
    fold = str if channel == PUSH else str.lower
    alike = (c for c in own if c.channel == channel and fold(c.address) == fold(address))
    contact = next(alike, None)
    if len(_reachable(tx, [other for other in own if other is not contact])) >= MAX_CONTACTS:
        raise HTTPError(409, f"A patient can have {MAX_CONTACTS} contacts. Remove one first.")
    contact = contact or Contact(patient_id=patient_id, channel=channel, created_at=utc_now())
    contact.address, contact.full_text, contact.retired_at = address, full_text, None
    tx.add(contact)
    tx.flush()
    return contact


def _answers(tx: Transaction, found: Sequence[Contact]) -> list[ContactAnswer]:
    reachable = _reachable(tx, found)
    return [ContactAnswer.of(contact, contact.id in reachable) for contact in found]


def _reachable(tx: Transaction, found: Sequence[Contact]) -> set[str]:
    among = Contact.id.in_([contact.id for contact in found])
    return set(tx.scalars(select(Contact.id).where(among, subscriptions.is_reachable(utc_now()))))


def _channels() -> ChannelSettings:
    found: ChannelSettings = current_app.extensions["channels"]
    return found


def _wrong(field: str, fault: str) -> HTTPError:
    return HTTPError(422, detail={"json": {field: [fault]}})
