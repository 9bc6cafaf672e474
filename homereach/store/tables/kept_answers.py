from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class KeptAnswer(Table):
    """A request that came with an `Idempotency-Key`, and the answer that a repeat of it gets."""

    __tablename__ = "kept_answers"

    user_id: Mapped[str] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), primary_key=True
    )
    key_hash: Mapped[str] = mapped_column(primary_key=True)
    # None once the patient is erased, since a hash of a guessable body gives that body away.
    request_hash: Mapped[str | None]
    at: Mapped[datetime] = mapped_column(index=True)
    # None while the request is under way.
    status: Mapped[int | None]
    # None if the answer held a secret, or its patient is erased.
    body: Mapped[str | None]
    # Those whom the answer concerns, with spaces between. A foreign key would lock each patient's
    # row after the work rows, and so could deadlock with a route that locks them the other way.
    patient_ids: Mapped[str] = mapped_column(default="")
