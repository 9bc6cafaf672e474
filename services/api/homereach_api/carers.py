"""A patient's carers, and the patient's consent to each."""

from datetime import datetime

from apiflask import APIBlueprint
from sqlalchemy import Select, select

from homereach.store.database import Transaction
from homereach.store.tables import PatientAccount, Role, User
from homereach.times import utc_now
from homereach_api import users
from homereach_api.access import NotVisibleError, note_account
from homereach_api.account_shapes import AddedCarer, Carer, CarerPage, NewCarer
from homereach_api.context import database
from homereach_api.shapes import Paging, page_of

routes = APIBlueprint("carers", __name__)


@routes.post("/patients/<patient_id>/carers")
@routes.input(NewCarer, arg_name="body")
@routes.output(AddedCarer, 201)
def add(patient_id: str, body: NewCarer) -> AddedCarer:
    """Give a carer an account, which shows nothing until the patient consents"""
    hashed, made_up = users.first_password(body)
    with database().writing() as tx:
        user = users.add_account(tx, body, Role.CARER, hashed, patient_id)
        if body.consent:
            tx.get_one(PatientAccount, user.id).consented_at = utc_now()
        note_account(user.id, "with the patient's consent" if body.consent else "without consent")
        return AddedCarer(**dict(_answer(tx, user)), password=made_up)


@routes.get("/patients/<patient_id>/carers")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(CarerPage)
def listing(patient_id: str, paging: Paging) -> CarerPage:
    """List a patient's carers, by name"""
    with database().reading() as tx:
        carers, next_page = page_of(tx, _carers(patient_id), paging, users.BY_NAME)
        return CarerPage(items=[_answer(tx, carer) for carer in carers], next=next_page)


@routes.put("/patients/<patient_id>/carers/<user_id>/consent")
@routes.output(Carer)
def give_consent(patient_id: str, user_id: str) -> Carer:
    """Record that the patient lets this carer see the summary"""
    return _set_consent(patient_id, user_id, utc_now())


@routes.delete("/patients/<patient_id>/carers/<user_id>/consent")
@routes.output(Carer)
def withdraw_consent(patient_id: str, user_id: str) -> Carer:
    """Withdraw that consent, from the carer's next request on"""
    return _set_consent(patient_id, user_id, None)


def _set_consent(patient_id: str, user_id: str, at: datetime | None) -> Carer:
    with database().writing() as tx:
        own = _carers(patient_id).where(User.id == user_id)
        if not (user_id.isprintable() and (user := tx.scalar(own))):
            raise NotVisibleError(User, user_id)
        tie = tx.get_one(PatientAccount, user_id, with_for_update=True)
        tie.consented_at = at and (tie.consented_at or at)
        note_account(user_id)
        return _answer(tx, user)


def _carers(patient_id: str) -> Select[User]:
    carers = select(User).filter_by(role=Role.CARER)
    return carers.join(PatientAccount).filter_by(patient_id=patient_id)


def _answer(tx: Transaction, user: User) -> Carer:
    tie = tx.get_one(PatientAccount, user.id)
    values = dict(users.answer(user)) | {"patient_id": tie.patient_id}
    return Carer(**values, consented_at=tie.consented_at)
