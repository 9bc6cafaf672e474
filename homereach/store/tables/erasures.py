from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class ErasedWear(Table):
    """A time for which somebody since erased wore a device, which may still hold a backlog."""

    __tablename__ = "erased_wear"

    id: Mapped[RandomId]  # the assignment's, which packets may state
    device_id: Mapped[str] = mapped_column(ForeignKey("devices.id"), index=True)
    boot: Mapped[int | None]  # where it was a placement, which holds for one boot
    started_at: Mapped[datetime | None]
    ended_at: Mapped[datetime]
