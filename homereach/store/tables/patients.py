from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class Patient(Table):
    __tablename__ = "patients"

    id: Mapped[RandomId]
    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"), index=True)
    therapist_id: Mapped[str | None] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    affected_side: Mapped[str]
    time_zone: Mapped[str]
    diagnosis: Mapped[str | None]
    tags: Mapped[list[Any]] = mapped_column(default=list)
    enrolled_on: Mapped[date]
    simulated: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime]


class FormerTimeZone(Table):
    """Where a patient lived before a move, so that the days until then keep their midnights."""

    __tablename__ = "former_time_zones"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    until: Mapped[datetime] = mapped_column(primary_key=True)
    time_zone: Mapped[str]
