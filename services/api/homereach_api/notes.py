"""The therapist's notes on a patient."""

from datetime import datetime
from typing import Annotated

from apiflask import APIBlueprint
from pydantic import AfterValidator, StringConstraints
from sqlalchemy import select

from homereach.outcomes.values import plain_lines
from homereach.store.tables import Patient
from homereach.store.tables.notes import Note
from homereach.times import utc_now
from homereach_api import access
from homereach_api.authorship import check_may_remove
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Page, Paging, page_of

routes = APIBlueprint("notes", __name__)

LONGEST_NOTE = 10_000


class NewNote(Body):
    text: Annotated[
        str,
        StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_NOTE),
        AfterValidator(plain_lines),
    ]


class NoteAnswer(Answer):
    id: str
    text: str
    author_id: str
    author_name: str
    created_at: datetime


class NotePage(Page):
    items: list[NoteAnswer]


@routes.post("/patients/<patient_id>/notes")
@routes.input(NewNote, arg_name="body")
@routes.output(NoteAnswer, 201)
def write(patient_id: str, body: NewNote) -> NoteAnswer:
    """Write a note, in plain text"""
    author_id = access.caller().user_id
    note = Note(patient_id=patient_id, author_id=author_id, text=body.text, created_at=utc_now())
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        tx.add(note)
        tx.flush()
        return NoteAnswer.model_validate(note)


@routes.get("/patients/<patient_id>/notes")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(NotePage)
def listing(patient_id: str, paging: Paging) -> NotePage:
    """List a patient's notes, newest first"""
    own = select(Note).filter_by(patient_id=patient_id)
    with database().reading() as tx:
        notes, next_page = page_of(tx, own, paging, (Note.created_at, Note.id), newest_first=True)
        return NotePage(items=list(map(NoteAnswer.model_validate, notes)), next=next_page)


@routes.delete("/notes/<note_id>")
@routes.output({}, 204)
def remove(note_id: str) -> None:
    """Remove a note, as its author or an admin"""
    with database().writing() as tx:
        note = get_or_404(tx, Note, note_id, for_update=True)
        check_may_remove(note.author_id)
        tx.delete(note)
