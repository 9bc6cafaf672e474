"""One-time links, by which a patient or their family signs in without a password."""

from datetime import datetime, timedelta
from typing import Literal, Self

import segno
from apiflask import APIBlueprint, HTTPError
from flask import request
from pydantic import Field, model_validator
from sqlalchemy import delete, select, update

from homereach.store import accounts, audit, credentials, subscriptions, wearables
from homereach.store.base import new_id
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device, Patient, PatientAccount, Role, Token, User
from homereach.store.tables.audit import AuditKind
from homereach.store.tables.patient_app import SignInLink
from homereach.times import utc_now
from homereach_api.access import NotVisibleError, idempotency, note_account
from homereach_api.context import database, get_or_404, settings
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("links", __name__)

LINK_LASTS = timedelta(days=7)
SIGN_IN_LASTS = timedelta(days=365)


class NewLink(Body):
    """For the patient, unless it names a carer."""

    carer_id: Line | None = None
    new_carer: Line | None = Field(default=None, description="The name of one to add.")
    consent: bool = Field(default=False, description="The patient's, to the new carer.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.carer_id and self.new_carer:
            raise ValueError("give carer_id or new_carer, not both")
        return self


class Link(Answer):
    id: str
    display_name: str
    role: Role
    status: Literal["waiting", "expired", "signed_in", "signed_out"]
    created_at: datetime
    expires_at: datetime
    used_at: datetime | None


class MadeLink(Link):
    url: str = Field(description="Shown this once.")
    qr_code: str = Field(description="The same as a PNG, in a data URL.")


class LinkPage(Page):
    items: list[Link]


class LinkSecret(Body):
    secret: Line


class AppDevice(Answer):
    id: str
    secret: str
    assignment: str


class LinkSignIn(Answer):
    token: str
    role: Role
    patient_id: str
    device: AppDevice | None = Field(description="As which a patient's browser sends packets.")


@routes.post("/patients/<patient_id>/links")
@routes.input(NewLink, arg_name="body")
@routes.output(MadeLink, 201)
def make(patient_id: str, body: NewLink) -> MadeLink:
    """Make a link that signs the patient, or a carer, in once"""
    secret, now = credentials.new_secret(), utc_now()
    with database().writing() as tx:
        user = _account(tx, get_or_404(tx, Patient, patient_id, for_update=True), body)
        link = SignInLink(patient_id=patient_id, user_id=user.id, created_at=now)
        link.secret_hash, link.expires_at = credentials.secret_hash(secret), now + LINK_LASTS
        tx.add(link)
        tx.flush()
        note_account(user.id, "with the patient's consent" if body.consent else None)
        answer = _answer(tx, link)
    # Browsers send no fragment, so the secret reaches no server's or proxy's log.
    url = f"{str(settings().public_url or request.host_url).rstrip('/')}/app/#link={secret}"
    return MadeLink(**dict(answer), url=url, qr_code=segno.make_qr(url).png_data_uri(scale=6))


@routes.get("/patients/<patient_id>/links")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(LinkPage)
def listing(patient_id: str, paging: Paging) -> LinkPage:
    """List the links that have not been revoked, newest first"""
    own = select(SignInLink).filter_by(patient_id=patient_id)
    with database().reading() as tx:
        by_age = (SignInLink.created_at, SignInLink.id)
        links, next_page = page_of(tx, own, paging, by_age, newest_first=True)
        return LinkPage(items=[_answer(tx, link) for link in links], next=next_page)


@routes.delete("/links/<link_id>")
@routes.output({}, 204)
def revoke(link_id: str) -> None:
    """Revoke a link, and the sign-in that it gave

    That phone gets no more reminders. What it has measured and not yet sent still arrives.
    """
    with database().writing() as tx:
        link = get_or_404(tx, SignInLink, link_id, for_update=True)
        tx.execute(delete(Token).filter_by(secret_hash=link.token_hash))
        lent = update(Assignment).filter_by(device_id=link.device_id, ended_at=None)
        tx.execute(lent.values(ended_at=utc_now()))
        note_account(link.user_id)
        tx.delete(link)
        subscriptions.retire_ended(tx, link.user_id, utc_now())


@routes.post("/link-sign-ins")
@routes.input(LinkSecret, arg_name="body")
@routes.output(LinkSignIn, 201)
def sign_in(body: LinkSecret) -> LinkSignIn:
    """Sign in with a link's secret, which uses it up"""
    now, hashed = utc_now(), credentials.secret_hash(body.secret)
    unused = update(SignInLink).filter_by(secret_hash=hashed, used_at=None)
    claim = unused.where(SignInLink.expires_at > now).values(used_at=now).returning(SignInLink)
    with database().writing() as tx:
        link = tx.scalar(claim)
        user = link and tx.get_one(User, link.user_id, with_for_update=True)
        if not (link and user) or user.disabled:
            owner = tx.scalar(select(SignInLink.user_id).filter_by(secret_hash=hashed))
            if owner and idempotency.is_used(tx, owner):
                raise idempotency.repeated_sign_in()
            raise HTTPError(401, "This link has been used, or is too old. Ask for a new one.")
        if not idempotency.use_for_sign_in(tx, user.id):
            raise idempotency.repeated_sign_in()
        token = credentials.issue_token(tx, user.id, now, SIGN_IN_LASTS)
        link.token_hash = credentials.secret_hash(token)
        device = _add_device(tx, link, user, now) if user.role == Role.PATIENT else None
        act = audit.Act(user.clinic_id, user.id, AuditKind.SIGN_IN, "sign in", detail="by a link")
        audit.enter(tx, act, now)
    return LinkSignIn(token=token, role=Role(user.role), patient_id=link.patient_id, device=device)


def _account(tx: Transaction, patient: Patient, body: NewLink) -> User:
    tied = select(User).join(PatientAccount).filter_by(patient_id=patient.id)
    if body.carer_id:
        user = tx.scalar(tied.where(User.role == Role.CARER, User.id == body.carer_id))
        if user is None:
            raise NotVisibleError(User, body.carer_id)
    else:
        own = tied.where(User.role == Role.PATIENT).order_by(User.disabled_at.is_not(None))
        user = None if body.new_carer else tx.scalar(own.limit(1))
    if user and user.disabled:
        raise HTTPError(409, "That account is disabled. An admin can enable it.")
    if user is None:
        role, now = Role.CARER if body.new_carer else Role.PATIENT, utc_now()
        name, username = body.new_carer or patient.name, f"{role}-{new_id()}"
        user = accounts.add_user(tx, patient.clinic_id, role, name, now, username)
        consented_at = now if body.new_carer and body.consent else None
        tx.add(PatientAccount(user_id=user.id, patient_id=patient.id, consented_at=consented_at))
    return user


def _add_device(tx: Transaction, link: SignInLink, user: User, now: datetime) -> AppDevice:
    secret = credentials.new_secret()
    device = Device(clinic_id=user.clinic_id, kind=wearables.APP, name="App", created_at=now)
    device.secret_hash = credentials.secret_hash(secret)
    tx.add(device)
    tx.flush()
    loan = Assignment(id=new_id(), device_id=device.id, patient_id=link.patient_id)
    tx.add(loan)
    link.device_id = device.id
    return AppDevice(id=device.id, secret=secret, assignment=loan.id)


def _answer(tx: Transaction, link: SignInLink) -> Link:
    user, now = tx.get_one(User, link.user_id), utc_now()
    status = "waiting" if now < link.expires_at else "expired"
    if link.token_hash:
        token = tx.get(Token, link.token_hash)
        status = "signed_in" if token and now < token.expires_at else "signed_out"
    about = {"display_name": user.display_name, "role": user.role, "status": status}
    times = {name: getattr(link, name) for name in ("created_at", "expires_at", "used_at")}
    return Link.model_validate({"id": link.id, **about, **times})
