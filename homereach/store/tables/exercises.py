from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class ShownExercise(Table):
    """An exercise taught by showing. Teaching a name again adds a row, for later sessions."""

    __tablename__ = "shown_exercises"

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    name: Mapped[str]
    # No foreign key, since a late packet can merge that session into another.
    session_id: Mapped[str]
    shown_at: Mapped[datetime]
    created_at: Mapped[datetime]
    prescription: Mapped[dict[str, Any]]
    # One of these two is set once a worker has looked at the session.
    definition: Mapped[dict[str, Any] | None]
    problem: Mapped[str | None]


class UsualRange(Table):
    """The clinic's own value for a motion of the catalogue."""

    __tablename__ = "usual_ranges"

    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"), primary_key=True)
    motion: Mapped[str] = mapped_column(primary_key=True)
    range_deg: Mapped[float]
