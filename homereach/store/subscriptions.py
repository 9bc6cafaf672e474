"""A push subscription lasts only as long as the access by which it was added."""

from datetime import datetime

from sqlalchemy import ColumnElement, and_, case, or_, select, update

from homereach.channels import PUSH
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device, PatientAccount, Role, Token, User
from homereach.store.tables.contacts import Contact
from homereach.store.tables.patient_app import SignInLink
from homereach.store.wearables import APP


def is_reachable(now: datetime) -> ColumnElement[bool]:
    """A condition on `Contact`, of any channel. It holds for those that may be sent to."""
    signed_in = select(Token).where(Token.secret_hash == Contact.token_hash, Token.expires_at > now)
    enabled = select(User).where(User.id == Contact.added_by, User.disabled_at.is_(None))
    access_lasts = case(
        (Contact.token_hash.is_not(None), signed_in.exists()),
        (Contact.added_by.is_not(None), enabled.exists()),
        else_=_every_possible_sign_in_lasts(now),
    )
    return Contact.retired_at.is_(None) & ((Contact.channel != PUSH) | access_lasts)


def retire_ended(tx: Transaction, user_id: str, now: datetime) -> None:
    """Call it when a user's access has ended, so that the list of contacts says since when."""
    own = select(PatientAccount.patient_id).filter_by(user_id=user_id)
    concerned = (Contact.added_by == user_id) | Contact.patient_id.in_(own)
    ended = select(Contact.id).where(concerned, Contact.retired_at.is_(None), ~is_reachable(now))
    if ids := tx.scalars(ended).all():
        tx.execute(update(Contact).where(Contact.id.in_(ids)).values(retired_at=now))


def _every_possible_sign_in_lasts(now: datetime) -> ColumnElement[bool]:
    """For a subscription that the first release stored, which does not say who added it.

    It could be that of any of the patient's phones, so it ends with the sign-in of any of them.
    If the patient had no account at the time, then staff or another system added it.
    """
    accounts = select(User).join(PatientAccount).correlate(Contact)
    own = accounts.where(PatientAccount.patient_id == Contact.patient_id, User.role == Role.PATIENT)
    valid = Token.expires_at > now
    signed_in_since = own.join(Token).where(valid, Token.created_at <= Contact.created_at)
    lasting = select(Token).where(Token.secret_hash == SignInLink.token_hash, valid)
    signed_out = own.join(SignInLink, SignInLink.user_id == User.id).where(
        SignInLink.used_at.is_not(None), ~lasting.correlate(SignInLink).exists()
    )
    # A revoked link is deleted, but the loan of its browser's device tells when that was.
    revoked = select(Assignment).join(Device).correlate(Contact)
    revoked = revoked.where(
        Device.kind == APP,
        Assignment.patient_id == Contact.patient_id,
        Assignment.ended_at >= Contact.created_at,
    )
    return or_(
        ~own.where(User.created_at <= Contact.created_at).exists(),
        and_(signed_in_since.exists(), ~signed_out.exists(), ~revoked.exists()),
    )
