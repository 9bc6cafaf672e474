from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table

FILE_DEVICE = "file"  # the kind of device that stands for an imported file


class ImportKind(StrEnum):
    SESSION = "session"
    EVERYDAY = "everyday"


class Import(Table):
    """A recording that came as a file. The file, its name and its header are not kept."""

    __tablename__ = "imports"
    __table_args__ = (UniqueConstraint("patient_id", "sha256"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    sha256: Mapped[str]
    kind: Mapped[str]
    created_at: Mapped[datetime]
    share_read: Mapped[float] = mapped_column(default=0.0)
    advanced_at: Mapped[datetime]  # by which a reading that was cut off is known

    # These are set together with the samples, once the whole file has been read.
    device_id: Mapped[str | None] = mapped_column(ForeignKey("devices.id"))
    format: Mapped[str | None]
    sensors: Mapped[list[Any]] = mapped_column(default=list)
    samples: Mapped[int | None]
    started_at: Mapped[datetime | None]
    ended_at: Mapped[datetime | None]
    warnings: Mapped[list[Any]] = mapped_column(default=list)
    session_id: Mapped[str | None]  # no foreign key, since analytics makes the session later

    @property
    def status(self) -> str:
        return "stored" if self.device_id else "reading"
