"""Where staff can be reached, and what they were sent about urgent alerts."""

from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class StaffContact(Table):
    __tablename__ = "staff_contacts"
    __table_args__ = (UniqueConstraint("user_id", "channel", "address"),)

    id: Mapped[RandomId]
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    channel: Mapped[str]
    address: Mapped[str]
    created_at: Mapped[datetime]


class AlertNotice(Table):
    __tablename__ = "alert_notices"
    __table_args__ = (UniqueConstraint("alert_id", "contact_id", "revision"),)

    id: Mapped[RandomId]
    alert_id: Mapped[str] = mapped_column(ForeignKey("alerts.id"))
    revision: Mapped[int]  # of the alert
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    # No foreign key: the record outlives a contact that is removed.
    contact_id: Mapped[str]
    channel: Mapped[str]
    is_second_person: Mapped[bool]
    created_at: Mapped[datetime]

    # Of the latest attempt, as in `DeliveryAttempt`.
    attempts: Mapped[int] = mapped_column(default=0)
    outcome: Mapped[str | None]
    detail: Mapped[str | None]
    last_at: Mapped[datetime | None] = mapped_column(index=True)
