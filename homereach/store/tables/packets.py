from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import ForeignKey, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import SerialId, Table


class Stage(StrEnum):
    NEW = "new"
    WEARER_UNKNOWN = "wearer_unknown"
    PLACED = "placed"  # with a patient, and not yet looked at for a session
    GROUPED = "grouped"
    EVERYDAY = "everyday"  # streamed outside any session, and waiting for its hour to end


class InboxPacket(Table):
    """A packet between its receipt and the archive."""

    __tablename__ = "inbox"
    __table_args__ = (
        UniqueConstraint("device_id", "boot", "seq"),
        Index(None, "device_id", "stage"),
        Index(
            None,
            "patient_id",
            "stage",
            "device_id",
            "boot",
            "t_us",
            "last_us",
            postgresql_where=text("patient_id IS NOT NULL"),
        ),
    )

    id: Mapped[SerialId]
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"))
    boot: Mapped[int]
    seq: Mapped[int]
    received_at: Mapped[datetime]
    digest: Mapped[bytes]

    # Copied out of the payload, so that placing and grouping need not decode it.
    t_us: Mapped[int]
    last_us: Mapped[int]
    utc_ms: Mapped[int | None]
    assignment: Mapped[str | None]
    session_tag: Mapped[UUID | None]
    event: Mapped[str | None]
    sensor: Mapped[str | None]
    samples: Mapped[int]

    stage: Mapped[str]
    patient_id: Mapped[str | None] = mapped_column(ForeignKey("patients.id"))
    session_id: Mapped[str | None]

    payload: Mapped[bytes] = mapped_column(deferred=True)


class ArchivedRun(Table):
    """Consecutive packets that have left the inbox, so that a repeat of one is still known."""

    __tablename__ = "archived_runs"

    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), primary_key=True)
    boot: Mapped[int] = mapped_column(primary_key=True)
    # In the key, since the lookup for fresh packets is "does any run end at or after this one".
    last_seq: Mapped[int] = mapped_column(primary_key=True)
    first_seq: Mapped[int]
    digests: Mapped[bytes]
    # None for events, which move to `device_events`, and for samples past their retention.
    archive_file: Mapped[str | None] = mapped_column(index=True)


class DeviceEvent(Table):
    """An event that belongs to no session, known to this version or not."""

    __tablename__ = "device_events"

    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), primary_key=True)
    boot: Mapped[int] = mapped_column(primary_key=True)
    seq: Mapped[int] = mapped_column(primary_key=True)
    patient_id: Mapped[str | None] = mapped_column(ForeignKey("patients.id"), index=True)
    event: Mapped[str]
    happened_at: Mapped[datetime]
    payload: Mapped[bytes]


class RefusedPacket(Table):
    __tablename__ = "refused_packets"
    __table_args__ = (UniqueConstraint("device_id", "digest"),)

    id: Mapped[SerialId]
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"))
    boot: Mapped[int | None]
    seq: Mapped[int | None]
    reason: Mapped[str]
    received_at: Mapped[datetime]
    digest: Mapped[bytes]
    payload: Mapped[bytes] = mapped_column(deferred=True)
