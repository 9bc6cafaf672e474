"""All the patients that the caller may see, for the views over many of them."""

import unicodedata
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import Select, select

from homereach.outcomes.days import Day
from homereach.store.database import Transaction
from homereach.store.tables import Patient, User
from homereach_api import access


class Listed(NamedTuple):
    id: str
    name: str
    simulated: bool
    affected_side: str
    time_zone: str
    diagnosis: str | None
    tags: list[str]
    therapist_id: str | None
    enrolled_on: date
    created_at: datetime
    therapist_name: str | None

    def today(self, now: datetime) -> date:
        return Day.of(now, self.time_zone).date


def read(tx: Transaction) -> list[Listed]:
    """By name."""
    own = (getattr(Patient, name) for name in Listed._fields[:-1])
    query = select(*own, User.display_name).outerjoin(User, User.id == Patient.therapist_id)
    rows = tx.connection().execute(query.where(access.visible_patients()))
    return sorted(map(Listed._make, rows), key=lambda each: (folded(each.name), each.id))


def ids() -> Select[str]:
    return select(Patient.id).where(access.visible_patients())


def folded(text: str) -> str:
    """Without case and accents, so that "zoe" finds Zoë."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if not "\u0300" <= part <= "\u036f")


def distinct(names: Iterable[str]) -> list[str]:
    """In order, with one spelling of each."""
    spellings = {folded(name): name for name in sorted(set(names), reverse=True)}
    return [spellings[key] for key in sorted(spellings)]
