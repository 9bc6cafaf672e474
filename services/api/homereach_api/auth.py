"""Signing in and out, and one's own account."""

from datetime import datetime, timedelta

from apiflask import APIBlueprint, HTTPError, HTTPTokenAuth
from pydantic import Field
from sqlalchemy import delete, select

from homereach.store import accounts, credentials
from homereach.store.tables import Clinic, Patient, Role, Token, User
from homereach.times import utc_now
from homereach_api.access import caller, visible_patients
from homereach_api.context import database
from homereach_api.shapes import Answer, Body, Line

SIGN_IN_LASTS = timedelta(hours=12)

routes = APIBlueprint("tokens", __name__)
# Decides nothing: `access.gate` has done so already. New routes need no decorator.
user = HTTPTokenAuth(security_scheme_name="Token")
user.verify_token(lambda _: caller())


class SignIn(Body):
    username: Line
    password: str = Field(max_length=accounts.LONGEST_PASSWORD)


class NewToken(Answer):
    token: str
    expires_at: datetime


class Me(Answer):
    id: str
    username: str | None = Field(description="Null for another system.")
    display_name: str
    role: Role
    clinic_name: str = ""
    patient_id: str | None = Field(
        default=None, description="Of a patient; of a carer while the patient consents."
    )


@routes.post("/tokens")
@routes.input(SignIn, arg_name="body")
@routes.output(NewToken, 201)
def sign_in(body: SignIn) -> NewToken:
    """Sign in"""
    with database().reading() as tx:
        found = accounts.named(tx, body.username)
    right = credentials.is_password(found.password_hash if found else None, body.password)
    if not (found and right) or found.disabled_at:
        raise HTTPError(401, "The user name or the password is wrong.")
    now = utc_now()
    with database().writing() as tx:
        token = credentials.issue_token(tx, found.id, now, SIGN_IN_LASTS)
    return NewToken(token=token, expires_at=now + SIGN_IN_LASTS)


@routes.delete("/tokens/current")
@routes.output({}, 204)
def sign_out() -> None:
    """Sign out"""
    with database().writing() as tx:
        tx.execute(delete(Token).filter_by(secret_hash=caller().token_hash))


@routes.get("/me")
@routes.output(Me)
def me() -> Me:
    """Read whose token this is"""
    who = caller()
    with database().reading() as tx:
        answer = Me.model_validate(tx.get_one(User, who.user_id))
        answer.clinic_name = tx.get_one(Clinic, who.clinic_id).name
        if who.role in (Role.PATIENT, Role.CARER):
            answer.patient_id = tx.scalar(select(Patient.id).where(visible_patients()))
    return answer
