"""Where a patient can be reached, besides the wearable."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class Contact(Table):
    __tablename__ = "contacts"
    __table_args__ = (UniqueConstraint("patient_id", "channel", "address"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    channel: Mapped[str]
    # Of a push subscription, its endpoint.
    address: Mapped[str]
    push_keys: Mapped[dict[str, Any] | None]
    # Whether it gets the reminder's own words, which hold health detail.
    full_text: Mapped[bool]
    created_at: Mapped[datetime]
    retired_at: Mapped[datetime | None]
    # Of a push subscription: the user who added it, and their sign-in if that was the patient.
    # These have no foreign keys, as the subscription is still listed when they are gone.
    added_by: Mapped[str | None]
    token_hash: Mapped[str | None]


class VapidKey(Table):
    """One row. Browsers tie their subscriptions to this key, so it never changes."""

    __tablename__ = "vapid_key"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    private_pem: Mapped[str]
