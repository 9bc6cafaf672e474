"""Where staff are told of urgent alerts. A therapist manages their own, and an admin anyone's."""

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import select

from homereach.store.tables import Role, User
from homereach.store.tables.notices import StaffContact
from homereach.times import utc_now
from homereach_api.access import TREATING, caller, note_account
from homereach_api.addresses import checked_address
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("staff_contacts", __name__, tag="Staff contacts")

MAX_CONTACTS = 5


class NewStaffContact(Body):
    channel: Line = Field(description="A name from `GET /api/v1/channels`.")
    address: Line
    user_id: Line | None = Field(default=None, description="By default the caller.")


class StaffContactAnswer(Answer):
    id: str
    user_id: str
    channel: str
    address: str


class StaffContactPage(Page):
    items: list[StaffContactAnswer]


@routes.get("/staff-contacts")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(StaffContactPage)
def listing(paging: Paging) -> StaffContactPage:
    """List the caller's own contacts; for an admin, those of all staff"""
    by_age = (StaffContact.created_at, StaffContact.id)
    with database().reading() as tx:
        rows, next_page = page_of(tx, select(StaffContact), paging, by_age)
    return StaffContactPage(
        items=list(map(StaffContactAnswer.model_validate, rows)), next=next_page
    )


@routes.post("/staff-contacts")
@routes.input(NewStaffContact, arg_name="body")
@routes.output(StaffContactAnswer, 201)
def add(body: NewStaffContact) -> StaffContactAnswer:
    """Add a mail address, a phone number or the like. One that is given again is kept once"""
    who, address = caller(), checked_address(body.channel, body.address)
    if body.user_id not in (None, who.user_id) and who.role is not Role.ADMIN:
        raise HTTPError(403, "Only an admin may add a contact for someone else.")
    with database().writing() as tx:
        user = get_or_404(tx, User, body.user_id or who.user_id, for_update=True)
        if user.role not in TREATING or user.username is None:
            raise HTTPError(422, "user_id: must be a therapist or an admin who signs in.")
        note_account(user.id)
        own = tx.scalars(select(StaffContact).filter_by(user_id=user.id)).all()
        for each in own:
            if (each.channel, each.address.lower()) == (body.channel, address.lower()):
                return StaffContactAnswer.model_validate(each)
        if len(own) >= MAX_CONTACTS:
            raise HTTPError(409, f"One person can have {MAX_CONTACTS} contacts. Remove one first.")
        contact = StaffContact(
            user_id=user.id, channel=body.channel, address=address, created_at=utc_now()
        )
        tx.add(contact)
    return StaffContactAnswer.model_validate(contact)


@routes.delete("/staff-contacts/<staff_contact_id>")
@routes.output({}, 204)
def remove(staff_contact_id: str) -> None:
    """Remove a contact of the staff"""
    with database().writing() as tx:
        contact = get_or_404(tx, StaffContact, staff_contact_id, for_update=True)
        note_account(contact.user_id)
        tx.delete(contact)
