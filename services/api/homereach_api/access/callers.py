"""Who is making this request, and which patients it has touched."""

from collections.abc import Iterable
from dataclasses import dataclass

from flask import g

from homereach.store.tables import Patient, Role

TREATING = (Role.ADMIN, Role.THERAPIST)
"""The roles that can have a caseload."""


@dataclass(frozen=True)
class Caller:
    user_id: str
    clinic_id: str
    role: Role
    token_hash: str


def caller() -> Caller:
    found: Caller = g.caller
    return found


def note_patients(patient_ids: Iterable[str]) -> None:
    """The audit trail will say that this request read or changed these patients."""
    noted_patients().update(patient_ids)


def note_rows(rows: Iterable[object]) -> None:
    note_patients(filter(None, map(patient_of, rows)))


def note_account(user_id: str, detail: str | None = None) -> None:
    """The audit trail will say that this request changed that user, and how."""
    g.noted_account = user_id, detail


def patient_of(row: object) -> str | None:
    return row.id if isinstance(row, Patient) else getattr(row, "patient_id", None)


def noted_patients() -> set[str]:
    noted: set[str] = g.setdefault("noted_patients", set())
    return noted
