"""The links by which patients and family sign in, and the family's words."""

from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class SignInLink(Table):
    """It stays after its one use, so that the sign-in which it gave can be revoked."""

    __tablename__ = "sign_in_links"

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    secret_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]
    used_at: Mapped[datetime | None]
    token_hash: Mapped[str | None]
    device_id: Mapped[str | None] = mapped_column(ForeignKey("devices.id"))


class Encouragement(Table):
    __tablename__ = "encouragements"
    __table_args__ = (Index(None, "patient_id", "created_at"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    author_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    text: Mapped[str]
    created_at: Mapped[datetime]
