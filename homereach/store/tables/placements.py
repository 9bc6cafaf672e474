from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class Placement(Table):
    """The therapist's word on who wore a device in a boot whose data nothing else could place."""

    __tablename__ = "placements"
    __table_args__ = (Index(None, "device_id", "boot"),)

    id: Mapped[RandomId]
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"))
    boot: Mapped[int]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), index=True)
    last_us: Mapped[int]  # the end of what was waiting, on the boot's clock
    placed_at: Mapped[datetime]
