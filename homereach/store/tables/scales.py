from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import RandomId, Table


class ScaleScore(Table):
    """A score on a clinical scale, or of pain."""

    __tablename__ = "scale_scores"
    __table_args__ = (Index(None, "patient_id", "scale", "at"),)

    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    scale: Mapped[str]
    score: Mapped[float]
    at: Mapped[datetime]  # when it was assessed
    created_at: Mapped[datetime]
