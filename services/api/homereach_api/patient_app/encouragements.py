"""A word from the family, or from the therapist."""

from datetime import datetime

from apiflask import APIBlueprint
from sqlalchemy import select

from homereach.store.database import Transaction
from homereach.store.tables import PatientAccount, Role, User
from homereach.store.tables.patient_app import Encouragement
from homereach.times import utc_now
from homereach_api.access import caller
from homereach_api.context import database
from homereach_api.shapes import Answer, Body, Line

routes = APIBlueprint("encouragements", __name__)

MOST_SHOWN = 3


class NewWords(Body):
    text: Line


class Words(Answer):
    text: str
    author_name: str


@routes.post("/patients/<patient_id>/encouragements")
@routes.input(NewWords, arg_name="body")
@routes.output({}, 204)
def send(patient_id: str, body: NewWords) -> None:
    """Send the patient a word of encouragement"""
    between = {"patient_id": patient_id, "author_id": caller().user_id}
    with database().writing() as tx:
        tx.add(Encouragement(**between, text=body.text, created_at=utc_now()))


def since(tx: Transaction, patient_id: str, moment: datetime) -> list[Words]:
    """Newest first. Withdrawing consent also takes away what that carer wrote."""
    words = (
        select(Encouragement.text, User.display_name.label("author_name"))
        .join(User, User.id == Encouragement.author_id)
        .outerjoin(PatientAccount, PatientAccount.user_id == User.id)
        .where(Encouragement.patient_id == patient_id, Encouragement.created_at > moment)
        .where((User.role != Role.CARER) | PatientAccount.consented_at.is_not(None))
    )
    newest = words.order_by(Encouragement.created_at.desc()).limit(MOST_SHOWN)
    return [Words.model_validate(row) for row in tx.execute(newest)]
