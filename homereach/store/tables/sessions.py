from datetime import datetime
from enum import StrEnum
from typing import Any
from uuid import UUID

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from homereach.store.base import Table


class SessionStatus(StrEnum):
    RECEIVING = "receiving"
    MEASURING = "measuring"
    ANALYSED = "analysed"
    UNUSABLE = "unusable"


class NamedBy(StrEnum):
    """In order of weight."""

    THERAPIST = "therapist"
    DEVICE = "device"
    MODEL = "model"


class ExerciseSession(Table):
    """Its packets are all in the inbox while it is receiving, and all in `archive_file` after."""

    __tablename__ = "sessions"
    __table_args__ = (
        UniqueConstraint("patient_id", "tag"),
        Index(None, "patient_id", "started_at"),
    )

    id: Mapped[str] = mapped_column(primary_key=True)
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    tag: Mapped[UUID | None]
    status: Mapped[str]
    # The name that plans, goals and progress go by. Set it with `name_exercise`.
    exercise: Mapped[str | None]
    named_by: Mapped[str | None]
    stated_exercise: Mapped[str | None]  # by the device
    side: Mapped[str | None]
    mode: Mapped[str | None]

    started_at: Mapped[datetime]
    ended_at: Mapped[datetime]
    samples: Mapped[int]
    missing_packets: Mapped[int]
    start_missing: Mapped[bool]
    end_missing: Mapped[bool]
    clock_estimated: Mapped[bool]
    archive_file: Mapped[str | None]

    sources: Mapped[list["SessionSource"]] = relationship(cascade="all, delete-orphan")
    result: Mapped["SessionResult | None"] = relationship(cascade="all, delete-orphan")

    def name_exercise(self, label: str | None, recognised: str | None = None) -> None:
        names = zip((label, self.stated_exercise, recognised), NamedBy, strict=True)
        self.exercise, self.named_by = next((each for each in names if each[0]), (None, None))


class SessionSource(Table):
    """A boot that fed a session, and the stretch of its clock in which a late packet may belong."""

    __tablename__ = "session_sources"
    __table_args__ = (Index(None, "device_id", "boot"),)

    session_id: Mapped[str] = mapped_column(ForeignKey("sessions.id"), primary_key=True)
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), primary_key=True)
    boot: Mapped[int] = mapped_column(primary_key=True)
    first_seq: Mapped[int]
    last_seq: Mapped[int]
    reach_from_us: Mapped[int]
    reach_until_us: Mapped[int]


class SessionResult(Table):
    """Everything here can be computed again from the archive."""

    __tablename__ = "session_results"

    session_id: Mapped[str] = mapped_column(ForeignKey("sessions.id"), primary_key=True)
    algorithm_version: Mapped[str]
    measured_at: Mapped[datetime]
    reps: Mapped[int | None]
    # Those that count towards a goal: none where a fault may have added some.
    sure_reps: Mapped[int]
    rom_deg: Mapped[float | None]
    problem: Mapped[str | None]
    warnings: Mapped[list[Any]]
    # Which of "count", "range" and "joint_angles" cannot be trusted; `warnings` says why.
    doubtful: Mapped[list[Any]]
    # The further figures of the session as a whole.
    figures: Mapped[dict[str, Any]]
    # Only where the session itself held one.
    calibration: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # Joint angles and positions over time.
    arm: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # Repetitions, gaps and traces: read only when one session is opened.
    detail: Mapped[dict[str, Any]] = mapped_column(deferred=True)
