"""Signing in and out, and one's own account."""

import math
from datetime import datetime, timedelta

from apiflask import APIBlueprint, HTTPError
from pydantic import BaseModel, Field
from sqlalchemy import delete, select

from homereach.store import accounts, audit, credentials, sign_in_limit, subscriptions
from homereach.store.database import Transaction
from homereach.store.tables import Clinic, Patient, Role, Token, User
from homereach.store.tables.audit import AuditKind
from homereach.times import utc_now
from homereach_api.access import caller, idempotency, trail, visible_patients
from homereach_api.account_shapes import Password
from homereach_api.context import database
from homereach_api.shapes import Answer, Body, Line

SIGN_IN_LASTS = timedelta(hours=12)

routes = APIBlueprint("tokens", __name__)


class SignIn(Body):
    username: Line
    password: str = Field(max_length=accounts.LONGEST_PASSWORD)


class PasswordChange(Body):
    current_password: str = Field(max_length=accounts.LONGEST_PASSWORD)
    new_password: Password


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
    patient_ids: list[str] | None = Field(
        default=None, description="If asked for: all whom the caller may see just now."
    )


class MeOptions(BaseModel):
    patient_ids: bool = Field(
        default=False, description="For a page that must go blank when access to a patient ends."
    )


@routes.post("/tokens")
@routes.input(SignIn, arg_name="body")
@routes.output(NewToken, 201)
def sign_in(body: SignIn) -> NewToken:
    """Sign in"""
    with database().reading() as tx:
        found = accounts.named(tx, body.username)
    _take_attempt(accounts.folded(body.username), found)
    hashed = found.password_hash if found else None
    right, now = credentials.is_password(hashed, body.password), utc_now()
    with database().writing() as tx:
        if found and right and _is_unchanged(tx, found):
            sign_in_limit.forget(tx, accounts.folded(body.username))
            if idempotency.use_for_sign_in(tx, found.id):
                act = audit.Act(found.clinic_id, found.id, AuditKind.SIGN_IN, "sign in")
                audit.enter(tx, act, now)
                token = credentials.issue_token(tx, found.id, now, SIGN_IN_LASTS)
                return NewToken(token=token, expires_at=now + SIGN_IN_LASTS)
            refusal = idempotency.repeated_sign_in()
        else:
            _enter_failure(tx, found, "disabled account" if right else "wrong password")
            refusal = HTTPError(401, "The user name or the password is wrong.")
    raise refusal


@routes.delete("/tokens/current")
@routes.output({}, 204)
def sign_out() -> None:
    """Sign out"""
    with database().writing() as tx:
        tx.execute(delete(Token).filter_by(secret_hash=caller().token_hash))
        subscriptions.retire_ended(tx, caller().user_id, utc_now())


@routes.get("/me")
@routes.input(MeOptions, location="query", arg_name="wanted")
@routes.output(Me)
def me(wanted: MeOptions) -> Me:
    """Read whose token this is"""
    who = caller()
    with database().reading() as tx:
        answer = Me.model_validate(tx.get_one(User, who.user_id))
        answer.clinic_name = tx.get_one(Clinic, who.clinic_id).name
        if who.role in (Role.PATIENT, Role.CARER):
            answer.patient_id = tx.scalar(select(Patient.id).where(visible_patients()))
        if wanted.patient_ids:
            answer.patient_ids = list(tx.scalars(select(Patient.id).where(visible_patients())))
    return answer


@routes.put("/me/password")
@routes.input(PasswordChange, arg_name="body")
@routes.output({}, 204)
def change_password(body: PasswordChange) -> None:
    """Change one's own password, which ends one's other sign-ins"""
    with database().reading() as tx:
        own = tx.get_one(User, caller().user_id)
    if own.username is None:
        raise HTTPError(409, "This token is a system's, which has no password.")
    with trail.changing_nothing():
        _take_attempt(own.username, own)
        if not credentials.is_password(own.password_hash, body.current_password):
            with database().writing() as tx:
                _enter_failure(tx, own, "wrong password, given in order to change it")
            raise HTTPError(422, "current_password: this is not your password.")
    hashed = credentials.password_hash(body.new_password)
    with database().writing() as tx:
        own = tx.get_one(User, own.id, with_for_update=True)
        accounts.set_password(tx, own, hashed, keep_token=caller().token_hash)


def _take_attempt(username: str, found: User | None) -> None:
    with database().writing() as tx:
        if wait := sign_in_limit.take_attempt(tx, username, utc_now()):
            _enter_failure(tx, found, "too many attempts")
    if wait:
        wait_s = math.ceil(wait.total_seconds())
        when = f"{wait_s} seconds" if wait_s <= 90 else f"{math.ceil(wait_s / 60)} minutes"
        message = f"Too many wrong attempts. Try again in {when}, or ask for a new password."
        raise HTTPError(429, message, headers={"Retry-After": str(wait_s)})


def _is_unchanged(tx: Transaction, found: User) -> bool:
    """A token must not slip in just after a new password, or disabling, has ended the others."""
    same = select(User.id).filter_by(id=found.id, password_hash=found.password_hash)
    return tx.scalar(same.filter_by(disabled_at=None).with_for_update(read=True)) is not None


def _enter_failure(tx: Transaction, found: User | None, why: str) -> None:
    """Also for an unknown name, so that it takes as long."""
    clinic_id, user_id = (found.clinic_id, found.id) if found else (None, None)
    act = audit.Act(clinic_id, user_id, AuditKind.FAILED_SIGN_IN, "sign in", detail=why)
    audit.enter(tx, act, utc_now(), fold=True)
