"""Harm that has happened to a patient, and the exercises that rest because of it."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class HarmEvent(Table):
    """Written with its cause. It outlives that cause: a discarded session, or a removed score."""

    __tablename__ = "harm_events"
    __table_args__ = (Index(None, "patient_id", "at"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    # The id of the score or the session, or a report's kind and time. A repeat is known by this.
    source: Mapped[str]
    # As in `outcomes.events.Event`.
    kind: Mapped[str]
    about: Mapped[str]
    at: Mapped[datetime]
    exercise: Mapped[str | None]
    level: Mapped[float | None]
    count: Mapped[int]
    details: Mapped[dict[str, Any]]

    # The scoring service sets both. An event that the first release dealt with has no alert.
    reviewed_at: Mapped[datetime | None]
    alert_id: Mapped[str | None] = mapped_column(ForeignKey("alerts.id"), index=True)


class ExerciseRest(Table):
    __tablename__ = "exercise_rests"

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    # As in `outcomes.stop_rules.Rest`.
    exercise: Mapped[str | None]
    until: Mapped[datetime | None]
    cause: Mapped[str]  # the kind of the event
    started_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]  # by a therapist
