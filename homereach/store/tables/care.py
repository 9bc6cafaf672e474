"""Plans, goals and alerts."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class StoredPlan(Table):
    """A version is never changed."""

    __tablename__ = "plans"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    version: Mapped[int] = mapped_column(primary_key=True)
    effective_from: Mapped[datetime]
    created_at: Mapped[datetime]
    content: Mapped[dict[str, Any]]


class ReminderPreferences(Table):
    __tablename__ = "reminder_preferences"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    content: Mapped[dict[str, Any]]


class StoredGoal(Table):
    __tablename__ = "goals"

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    kind: Mapped[str]
    # The exercise of a range, the measure of arm use, or the patient's own words.
    subject: Mapped[str | None]
    created_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]
    reached_at: Mapped[datetime | None]

    # Of a measurable goal.
    target: Mapped[float | None]
    target_since: Mapped[date]
    step: Mapped[float | None]
    aim: Mapped[float | None]
    # Steps within these bounds need no approval.
    automatic_from: Mapped[float | None]
    automatic_until: Mapped[float | None]


class GoalStep(Table):
    """A week's review of a goal, or a change that the therapist or the safe limit made."""

    __tablename__ = "goal_steps"
    __table_args__ = (UniqueConstraint("goal_id", "week"),)

    id: Mapped[RandomId]
    goal_id: Mapped[str] = mapped_column(ForeignKey("goals.id"))
    week: Mapped[date | None]  # the Monday of the week that was judged
    outcome: Mapped[str | None]
    previous: Mapped[float]
    target: Mapped[float]
    reason: Mapped[str]
    status: Mapped[str]
    created_at: Mapped[datetime]
    decided_at: Mapped[datetime | None]


class PatientFacts(Table):
    """Summed up by the workers, so that scoring reads one row a patient."""

    __tablename__ = "patient_facts"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    content: Mapped[str]  # JSON, as text: it is only ever parsed whole


class Alert(Table):
    __tablename__ = "alerts"
    __table_args__ = (
        Index(
            "uq_alerts_raised_once",
            "patient_id",
            "kind",
            "about",
            unique=True,
            sqlite_where=text("cleared_at IS NULL"),
            postgresql_where=text("cleared_at IS NULL"),
        ),
    )

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    kind: Mapped[str]
    about: Mapped[str]
    message: Mapped[str]
    evidence: Mapped[dict[str, Any]]
    raised_at: Mapped[datetime]
    acknowledged_at: Mapped[datetime | None]
    cleared_at: Mapped[datetime | None]

    # Raised whenever something worse or new joins an alert that is still open.
    revision: Mapped[int] = mapped_column(default=1, server_default="1")
    # How bad a condition was when it was acknowledged, or is now if it has not been.
    level: Mapped[float | None]
    acknowledged_by: Mapped[str | None] = mapped_column(ForeignKey("users.id"))
    action: Mapped[str | None]  # what that person did about it

    @property
    def is_open(self) -> bool:
        return not (self.acknowledged_at or self.cleared_at)
