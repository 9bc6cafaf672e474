from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class Device(Table):
    __tablename__ = "devices"

    id: Mapped[RandomId]
    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"), index=True)
    kind: Mapped[str]
    name: Mapped[str] = mapped_column(default="")  # by which people know it
    secret_hash: Mapped[str]
    created_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]
    heard_at: Mapped[datetime | None]  # when a packet last came
    shut_out_until: Mapped[datetime | None]  # for flooding

    # As the device last reported them.
    status_at: Mapped[datetime | None]
    online: Mapped[bool | None]
    battery: Mapped[float | None]
    firmware: Mapped[str | None]
    backlog: Mapped[int | None]


class Assignment(Table):
    """The time for which a patient had a device."""

    __tablename__ = "assignments"
    __table_args__ = (
        Index(
            "uq_assignments_one_wearer",
            "device_id",
            unique=True,
            sqlite_where=text("ended_at IS NULL"),
            postgresql_where=text("ended_at IS NULL"),
        ),
    )

    id: Mapped[RandomId]
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), index=True)
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    # None for a device that was registered for this patient, and so had no wearer before.
    started_at: Mapped[datetime | None]
    ended_at: Mapped[datetime | None]


class Boot(Table):
    """What is known of the wall-clock time during one run of a device."""

    __tablename__ = "boots"

    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), primary_key=True)
    boot: Mapped[int] = mapped_column(primary_key=True)
    # Pairs of (t_us, epoch_us) that the device stated.
    anchors: Mapped[list[Any]]
    # The latest that the boot can have begun, judged by when its packets arrived.
    latest_start_epoch_us: Mapped[int]
