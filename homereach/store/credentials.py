"""Passwords, tokens and device secrets. Only their hashes are stored."""

import hashlib
import hmac
import secrets
import threading
import unicodedata
from datetime import datetime, timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete, select

from homereach.store.database import Transaction
from homereach.store.tables import Device, Token, User

_hasher = PasswordHasher()
_hashing = threading.BoundedSemaphore(2)  # each takes 64 MiB


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def secret_hash(secret: str) -> str:
    """A quick hash will do: unlike a password, 256 random bits cannot be guessed."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def password_hash(password: str) -> str:
    """Slow on purpose, so call it outside any transaction that writes."""
    with _hashing:
        return _hasher.hash(_as_typed(password))


def is_password(hashed: str | None, password: str) -> bool:
    """Having no hash costs the same time as having one, and so gives nothing away."""
    try:
        with _hashing:
            stand_in = _nobodys_hash()
            _hasher.verify(hashed or stand_in, _as_typed(password))
    except VerificationError:
        return False
    return hashed is not None


def issue_token(tx: Transaction, user_id: str, now: datetime, lifetime: timedelta) -> str:
    secret = new_secret()
    tx.execute(delete(Token).where(Token.user_id == user_id, Token.expires_at <= now))
    hashed = secret_hash(secret)
    tx.add(Token(secret_hash=hashed, user_id=user_id, created_at=now, expires_at=now + lifetime))
    return secret


def token_holder(tx: Transaction, secret: str, now: datetime) -> User | None:
    valid = (Token.secret_hash == secret_hash(secret)) & (Token.expires_at > now)
    return tx.scalar(select(User).join(Token).where(valid, User.disabled_at.is_(None)))


def revoke_tokens(tx: Transaction, user_id: str, but: str | None = None) -> None:
    """`but` is the hash of one that stays."""
    tx.execute(delete(Token).where(Token.user_id == user_id, Token.secret_hash != (but or "")))


def is_device_secret(tx: Transaction, device_id: str, secret: str) -> bool:
    device = tx.get(Device, device_id) if device_id.isprintable() else None
    if device is None or device.revoked_at is not None:
        return False
    return hmac.compare_digest(device.secret_hash, secret_hash(secret))


def _as_typed(password: str) -> bytes:
    """Keyboards differ in how they compose an accented letter."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _nobodys_hash() -> str:
    return _hasher.hash(new_secret())
