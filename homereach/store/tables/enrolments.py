from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class Enrolment(Table):
    """How one patient does each exercise, learnt from sessions with the therapist."""

    __tablename__ = "enrolments"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    # What was last asked for, and how that went.
    session_ids: Mapped[list[Any]]
    requested_at: Mapped[datetime]
    status: Mapped[str]  # "learning", "ready" or "failed"
    problem: Mapped[str | None]
    # What is in force. It stays so when a later request fails.
    learnt_at: Mapped[datetime | None]
    applies_from: Mapped[datetime | None]  # the start of the earliest session ever enrolled
    adaptation: Mapped[dict[str, Any] | None]
