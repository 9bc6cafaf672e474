"""Passwords, tokens and device secrets. Only their hashes are stored."""

import hashlib
import hmac
import secrets
from datetime import datetime, timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete, select

from homereach.store.database import Transaction
from homereach.store.tables import Device, Token, User

_hasher = PasswordHasher()


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def secret_hash(secret: str) -> str:
    """A quick hash will do: unlike a password, 256 random bits cannot be guessed."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def set_password(tx: Transaction, username: str, password: str, now: datetime) -> User:
    """Adds the user if need be. A new password ends all of the user's sign-ins."""
    user = tx.scalar(select(User).where(User.username == username))
    user = user or User(username=username, created_at=now)
    user.password_hash = _hasher.hash(password)
    tx.add(user)
    tx.flush()
    tx.execute(delete(Token).where(Token.user_id == user.id))
    return user


def user_with_password(tx: Transaction, username: str, password: str) -> User | None:
    user = tx.scalar(select(User).where(User.username == username))
    try:
        # An unknown name costs the same time as a known one, and so gives nothing away.
        _hasher.verify(user.password_hash if user else _nobodys_hash(), password)
    except VerificationError:
        return None
    return user


def issue_token(tx: Transaction, user_id: str, now: datetime, lifetime: timedelta) -> str:
    secret = new_secret()
    tx.execute(delete(Token).where(Token.user_id == user_id, Token.expires_at <= now))
    hashed = secret_hash(secret)
    tx.add(Token(secret_hash=hashed, user_id=user_id, created_at=now, expires_at=now + lifetime))
    return secret


def valid_token(tx: Transaction, secret: str, now: datetime) -> Token | None:
    token = tx.get(Token, secret_hash(secret))
    return token if token and token.expires_at > now else None


def is_device_secret(tx: Transaction, device_id: str, secret: str) -> bool:
    device = tx.get(Device, device_id)
    if device is None or device.revoked_at is not None:
        return False
    return hmac.compare_digest(device.secret_hash, secret_hash(secret))


@cache
def _nobodys_hash() -> str:
    return _hasher.hash(new_secret())
