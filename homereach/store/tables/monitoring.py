from datetime import date
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class MonitoringThresholds(Table):
    """A clinic's own. They take the place of those that are shipped for the same date."""

    __tablename__ = "monitoring_thresholds"

    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"), primary_key=True)
    effective_from: Mapped[date] = mapped_column(primary_key=True)
    content: Mapped[dict[str, Any]]
