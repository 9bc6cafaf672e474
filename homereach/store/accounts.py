"""Making clinics and accounts, for the API and the command line alike."""

import re
import secrets
import unicodedata
from datetime import datetime

from sqlalchemy import select

from homereach.errors import HomereachError
from homereach.store import credentials, sign_in_limit, subscriptions
from homereach.store.base import new_id
from homereach.store.database import Transaction, upsert
from homereach.store.tables import Clinic, Role, User
from homereach.times import utc_now

SHORTEST_PASSWORD = 12
LONGEST_PASSWORD = 1000
LEAST_DIFFERENT_CHARACTERS = 5
_USERNAME = re.compile(r"[\w.@+'-]{1,100}")


class NameTakenError(HomereachError):
    pass


def folded(username: str) -> str:
    """As it is stored and looked up: a phone's capital first letter must not lock anyone out."""
    return unicodedata.normalize("NFKC", username).strip().lower()


def checked_username(username: str) -> str:
    if not _USERNAME.fullmatch(name := folded(username)):
        raise ValueError("must be up to 100 letters, digits and . @ + ' - _, without spaces")
    return name


def checked_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise ValueError(f"must have from {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters")
    if len(set(password)) < LEAST_DIFFERENT_CHARACTERS:
        raise ValueError(f"must have at least {LEAST_DIFFERENT_CHARACTERS} different characters")
    return password


def made_up_password() -> str:
    return "-".join(secrets.token_hex(2) for _ in range(4))


def add_clinic(tx: Transaction, name: str, now: datetime) -> Clinic:
    insert = upsert(tx, Clinic).values(id=new_id(), name=name, created_at=now)
    if added := tx.scalar(insert.on_conflict_do_nothing().returning(Clinic.id)):
        return tx.get_one(Clinic, added)
    raise NameTakenError(f"there is a clinic named {name} already")


def add_user(
    tx: Transaction,
    clinic_id: str,
    role: Role,
    display_name: str,
    now: datetime,
    username: str | None = None,
    password_hash: str | None = None,
) -> User:
    about = {"clinic_id": clinic_id, "role": role, "display_name": display_name}
    sign_in = {"username": username, "password_hash": password_hash}
    insert = upsert(tx, User).values(id=new_id(), created_at=now, **about, **sign_in)
    if added := tx.scalar(insert.on_conflict_do_nothing().returning(User.id)):
        return tx.get_one(User, added)
    raise NameTakenError(f"the user name {username} is taken")


def named(tx: Transaction, username: str) -> User | None:
    name = folded(username)
    return tx.scalar(select(User).filter_by(username=name)) if name.isprintable() else None


def set_password(tx: Transaction, user: User, hashed: str, keep_token: str | None = None) -> None:
    """It ends the user's sign-ins, but for the token with that hash, and lifts a lock-out."""
    user.password_hash = hashed
    credentials.revoke_tokens(tx, user.id, but=keep_token)
    subscriptions.retire_ended(tx, user.id, utc_now())
    sign_in_limit.forget(tx, user.username or "")


def set_disabled(tx: Transaction, user: User, at: datetime | None) -> None:
    """None enables the user again; the sign-ins that were ended stay so."""
    user.disabled_at = at and (user.disabled_at or at)
    if at:
        credentials.revoke_tokens(tx, user.id)
        subscriptions.retire_ended(tx, user.id, at)
