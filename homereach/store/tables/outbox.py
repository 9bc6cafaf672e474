from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class OutboxMessage(Table):
    """A message for a patient, sent again until a device says that it was shown."""

    __tablename__ = "outbox"
    __table_args__ = (UniqueConstraint("patient_id", "occasion"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    kind: Mapped[str]
    # What the message is about, as "daily_goal:2026-03-01"; one occasion gets one message.
    occasion: Mapped[str]
    text: Mapped[str]
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]
    attempts: Mapped[int] = mapped_column(default=0)
    last_sent_at: Mapped[datetime | None]
    shown_at: Mapped[datetime | None]
    withdrawn_at: Mapped[datetime | None]
