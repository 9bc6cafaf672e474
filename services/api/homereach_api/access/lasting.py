"""Whether the access by which an event stream was opened still lasts."""

import threading
import time

from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from homereach.store.tables import Patient, Token, User
from homereach.times import utc_now
from homereach_api.access.callers import caller
from homereach_api.access.scope import visible_patients
from homereach_api.context import database

CHECK_EVERY_S = 5
# Streams outnumber the database's connections, and must not all wait for one that hangs.
_checking = threading.Semaphore(2)


class LastingAccess:
    """Make it during the request. It can be asked after that has ended."""

    def __init__(self, patient_id: str) -> None:
        who = caller()
        sees = select(Patient).where(Patient.id == patient_id, visible_patients()).exists()
        token = select(Token.expires_at).filter_by(secret_hash=who.token_hash)
        self._expiry = token.join(User).filter_by(role=who.role, disabled_at=None).where(sees)
        self._database, self._checked_at_s = database(), time.monotonic()

    def has_ended(self) -> bool:
        """It is cheap to ask often."""
        is_due = time.monotonic() >= self._checked_at_s + CHECK_EVERY_S
        if not (is_due and _checking.acquire(blocking=False)):
            return False
        try:
            with self._database.reading() as tx:
                expires_at = tx.scalar(self._expiry)
        except SQLAlchemyError:
            return False  # Warnings must go on, and the stream soon passes the gate again.
        finally:
            self._checked_at_s = time.monotonic()
            _checking.release()
        return expires_at is None or expires_at <= utc_now()
