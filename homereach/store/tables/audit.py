"""Who read or changed what. It holds ids and no names, so it can outlive an erasure."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class AuditKind(StrEnum):
    READ = "read"
    CHANGE = "change"
    EXPORT = "export"
    ERASURE = "erasure"
    REFUSED = "refused"
    SIGN_IN = "sign_in"
    FAILED_SIGN_IN = "failed_sign_in"


class AuditEntry(Table):
    __tablename__ = "audit_entries"
    __table_args__ = (Index(None, "clinic_id", "at"), Index(None, "user_id", "at"))

    id: Mapped[str] = mapped_column(primary_key=True)
    # None for a sign-in under a name that nobody has.
    clinic_id: Mapped[str | None] = mapped_column(ForeignKey("clinics.id"))
    user_id: Mapped[str | None]  # None for the command line
    kind: Mapped[str]
    words: Mapped[str]
    detail: Mapped[str | None]
    account_id: Mapped[str | None]  # the user to whom it was done
    at: Mapped[datetime]
    last_at: Mapped[datetime]
    times: Mapped[int]


class AuditedPatient(Table):
    __tablename__ = "audited_patients"

    entry_id: Mapped[str] = mapped_column(ForeignKey("audit_entries.id"), primary_key=True)
    patient_id: Mapped[str] = mapped_column(primary_key=True, index=True)
