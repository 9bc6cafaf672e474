"""What staff write down about a patient."""

from datetime import date, datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, declared_attr, mapped_column, relationship

from homereach.store.base import RandomId, Table
from homereach.store.tables.accounts import User


class _Entry:
    id: Mapped[RandomId]
    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"))
    author_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime]

    @declared_attr
    def author(cls) -> Mapped[User]:
        return relationship(User, lazy="selectin")

    @property
    def author_name(self) -> str:
        return self.author.display_name


class Note(_Entry, Table):
    __tablename__ = "notes"
    __table_args__ = (Index(None, "patient_id", "created_at"),)

    text: Mapped[str]


class Review(_Entry, Table):
    """Time spent on a patient's data and treatment, as its author logged it."""

    __tablename__ = "reviews"
    __table_args__ = (Index(None, "patient_id", "day"),)

    day: Mapped[date]
    minutes: Mapped[int]
    live_contact: Mapped[bool]
    activity: Mapped[str | None]
