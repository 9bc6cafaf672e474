from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class PlanTemplate(Table):
    """A plan to start from. A patient's plan is a copy, and never follows it."""

    __tablename__ = "plan_templates"
    __table_args__ = (UniqueConstraint("clinic_id", "name"),)

    id: Mapped[RandomId]
    clinic_id: Mapped[str] = mapped_column(ForeignKey("clinics.id"))
    name: Mapped[str]
    plan: Mapped[dict[str, Any]]
    created_at: Mapped[datetime]
