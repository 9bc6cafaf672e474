from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class StoredClinicSettings(Table):
    """A clinic without a row has the defaults."""

    __tablename__ = "clinic_settings"

    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"), primary_key=True)
    content: Mapped[dict[str, Any]]
