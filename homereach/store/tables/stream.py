"""Where the samples of rings and wrist bands are, which arrive all day."""

from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class StreamBoot(Table):
    """What one run of a device streamed for a patient, and the clock it is laid out by.

    That clock follows the boot's fitted one in rare steps, as each step means computing anew.
    """

    __tablename__ = "stream_boots"
    __table_args__ = (Index(None, "device_id", "boot"),)

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), primary_key=True)
    boot: Mapped[int] = mapped_column(primary_key=True)
    first_us: Mapped[int]
    last_us: Mapped[int]
    start_epoch_us: Mapped[int]
    drift: Mapped[float]
    clock_estimated: Mapped[bool]


class StreamFile(Table):
    """An archive file with streamed samples. Its times are the boot's, which never change."""

    __tablename__ = "stream_files"
    __table_args__ = (
        Index(None, "device_id", "boot", "last_us"),
        Index(None, "patient_id", "archived_at"),
    )

    name: Mapped[str] = mapped_column(primary_key=True)
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), primary_key=True)
    boot: Mapped[int] = mapped_column(primary_key=True)
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    first_us: Mapped[int]
    last_us: Mapped[int]
    of_session: Mapped[bool]
    archived_at: Mapped[datetime]


class StreamWindow(Table):
    """The time in which streamed samples belong to an archived session."""

    __tablename__ = "stream_windows"
    __table_args__ = (Index(None, "patient_id", "until_epoch_us"),)

    session_id: Mapped[str] = mapped_column(
        ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True
    )
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    from_epoch_us: Mapped[int]
    until_epoch_us: Mapped[int]
