from datetime import datetime

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class Work(Table):
    """Something that is due, written in the same transaction as its cause."""

    __tablename__ = "work"
    __table_args__ = (Index(None, "kind", "due_at"),)

    kind: Mapped[str] = mapped_column(primary_key=True)
    subject: Mapped[str] = mapped_column(primary_key=True)
    due_at: Mapped[datetime]
    # Raised by each new cause, so that a worker can tell that one came while it worked.
    causes: Mapped[int]
    failures: Mapped[int]
    handed_at: Mapped[datetime | None]
    lease: Mapped[str | None]
    leased_until: Mapped[datetime | None]
