"""Limiting guesses at a password.

Attempts are counted by user name, in the database, so that all replicas share the count. The
sender's address is of no use: every sign-in on the dashboard comes from the same one.
"""

from datetime import datetime, timedelta

from sqlalchemy import delete, select

from homereach.store.credentials import secret_hash
from homereach.store.database import Transaction, upsert
from homereach.store.tables.accounts import SignInAttempts

FREE_ATTEMPTS = 5
FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(minutes=15)
FORGOTTEN_AFTER = timedelta(days=1)


def take_attempt(tx: Transaction, username: str, now: datetime) -> timedelta | None:
    """Counts an attempt, or gives the time until one is allowed.

    It is counted before the password is looked at, so that guesses sent at once gain nothing.
    """
    old = select(SignInAttempts.name_hash).where(SignInAttempts.last_at < now - FORGOTTEN_AFTER)
    unlocked = old.with_for_update(skip_locked=True)
    tx.execute(delete(SignInAttempts).where(SignInAttempts.name_hash.in_(unlocked)))
    first = {"name_hash": secret_hash(username), "attempts": 0, "last_at": now}
    # An update that changes nothing, to get the row locked whether it is new or not.
    unchanged = {"attempts": SignInAttempts.attempts}
    insert = upsert(tx, SignInAttempts).values(first)
    locked = insert.on_conflict_do_update(index_elements=["name_hash"], set_=unchanged)
    row = tx.scalars(locked.returning(SignInAttempts)).one()
    if row.attempts >= FREE_ATTEMPTS and now < (allowed_at := row.last_at + _wait(row.attempts)):
        return allowed_at - now
    row.attempts, row.last_at = row.attempts + 1, now
    return None


def forget(tx: Transaction, username: str) -> None:
    tx.execute(delete(SignInAttempts).filter_by(name_hash=secret_hash(username)))


def _wait(attempts: int) -> timedelta:
    doublings = min(attempts - FREE_ATTEMPTS, 10)
    return min(FIRST_WAIT * (1 << doublings), LONGEST_WAIT)
