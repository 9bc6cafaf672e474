"""Each patient's progress, the clinic's statistics, and what the clinic enters for those."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class ExerciseProgress(Table):
    """Everything here can be computed again from the sessions' results."""

    __tablename__ = "exercise_progress"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    exercise: Mapped[str] = mapped_column(primary_key=True, index=True)
    headline: Mapped[str]
    change_deg: Mapped[float | None]
    mdc_deg: Mapped[float | None]
    computed_at: Mapped[datetime]
    figures: Mapped[dict[str, Any]]
    # Every day's range and every session's distance: read only when one exercise is opened.
    detail: Mapped[dict[str, Any]] = mapped_column(deferred=True)


class Statistic(Table):
    """One result over a clinic's people. Simulated and real people never share one."""

    __tablename__ = "statistics"
    __table_args__ = (Index(None, "clinic_id", "topic", "exercise"),)

    id: Mapped[str] = mapped_column(primary_key=True)  # the same each time that it is computed
    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"))
    topic: Mapped[str]
    label: Mapped[str]  # to sort by
    simulated: Mapped[bool]
    exercise: Mapped[str | None]
    content: Mapped[dict[str, Any]]
    computed_at: Mapped[datetime]


class Retest(Table):
    """Two sessions between which, by the therapist's judgement, the patient did not change."""

    __tablename__ = "retests"
    __table_args__ = (UniqueConstraint("first_session_id", "second_session_id"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    # No foreign keys, since a late packet can merge a session into another.
    first_session_id: Mapped[str]
    second_session_id: Mapped[str]
    created_at: Mapped[datetime]


class GoniometerReading(Table):
    """The range that the therapist read off during a session."""

    __tablename__ = "goniometer_readings"

    session_id: Mapped[str] = mapped_column(primary_key=True)  # no foreign key, as above
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    range_deg: Mapped[float]
    created_at: Mapped[datetime]
