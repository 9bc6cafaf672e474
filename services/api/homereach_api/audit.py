"""Searching the audit trail, which is put into words as it is read."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from apiflask import APIBlueprint
from pydantic import Field
from sqlalchemy import ColumnElement, func, select

from homereach.store.database import Transaction
from homereach.store.tables import Patient, User
from homereach.store.tables.audit import AuditedPatient, AuditEntry, AuditKind
from homereach_api.access import note_patients, visible
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Line, Moment, Page, Paging, page_of

routes = APIBlueprint("audit", __name__)

PATIENTS_NAMED = 3


class AuditFilter(Paging):
    patient_id: Line | None = Field(default=None, description="Also of one who has been erased.")
    user_id: Line | None = None
    kind: AuditKind | None = None
    since: Moment | None = None
    until: Moment | None = None


class NamedPatient(Answer):
    id: str
    name: str


class Entry(Answer):
    id: str
    at: datetime
    last_at: datetime = Field(description="Of the last repeat; for reads, to within a minute.")
    times: int | None = Field(description="Null for reads, whose repeats are not counted.")
    kind: AuditKind
    user_id: str | None
    user_name: str
    action: str
    patients: list[NamedPatient] = Field(description=f"Up to {PATIENTS_NAMED} of them.")
    patient_count: int
    text: str = Field(description="Who did what to whom, in one line.")


class AuditPage(Page):
    items: list[Entry]


@routes.get("/audit")
@routes.input(AuditFilter, location="query", arg_name="wanted")
@routes.output(AuditPage)
def search(wanted: AuditFilter) -> AuditPage:
    """Search the audit trail, newest first"""
    with database().reading() as tx:
        query = select(AuditEntry).where(*_conditions(tx, wanted))
        rows, next_page = page_of(tx, query, wanted, (AuditEntry.at, AuditEntry.id), True)
        people = User.id.in_({each for row in rows for each in (row.user_id, row.account_id)})
        names = dict(tx.execute(select(User.id, User.display_name).where(people)).all())
        patients, counts = _patients(tx, rows, wanted.patient_id)
    # Not those whom the page names, or each look at the trail would lengthen it.
    note_patients(filter(None, [wanted.patient_id]))
    items = [_entry(row, names, patients[row.id], counts.get(row.id, 0)) for row in rows]
    return AuditPage(items=items, next=next_page)


def _conditions(tx: Transaction, wanted: AuditFilter) -> list[ColumnElement[bool]]:
    about = select(AuditedPatient.entry_id).filter_by(patient_id=wanted.patient_id)
    by_id = (
        (Patient, wanted.patient_id, AuditEntry.id.in_(about)),
        (User, wanted.user_id, AuditEntry.user_id == wanted.user_id),
    )
    conditions: list[ColumnElement[bool]] = []
    for table, row_id, condition in by_id:
        if row_id:
            # One who has been erased is known from the trail alone.
            if not tx.scalar(select(AuditEntry.id).where(visible(AuditEntry), condition).limit(1)):
                get_or_404(tx, table, row_id)
            conditions.append(condition)
    if wanted.kind:
        conditions.append(AuditEntry.kind == wanted.kind)
    if wanted.since:
        conditions.append(AuditEntry.last_at >= wanted.since)
    if wanted.until:
        conditions.append(AuditEntry.at < wanted.until)
    return conditions


def _patients(
    tx: Transaction, rows: Sequence[AuditEntry], sought: str | None
) -> tuple[dict[str, list[NamedPatient]], dict[str, int]]:
    """The first few of each entry, beginning with the one sought, and how many there are."""
    link = AuditedPatient
    order = (link.patient_id != (sought or ""), link.patient_id)
    place = func.row_number().over(partition_by=link.entry_id, order_by=order).label("place")
    count = func.count().over(partition_by=link.entry_id).label("total")
    ranked = select(link, place, count).where(link.entry_id.in_([r.id for r in rows])).subquery()
    first = select(ranked, Patient.name).outerjoin(Patient, Patient.id == ranked.c.patient_id)
    named, counts = defaultdict(list), {}
    for row in tx.execute(first.where(ranked.c.place <= PATIENTS_NAMED).order_by(ranked.c.place)):
        name = row.name or "an erased patient"
        named[row.entry_id].append(NamedPatient(id=row.patient_id, name=name))
        counts[row.entry_id] = row.total
    return named, counts


def _entry(
    row: AuditEntry, names: Mapping[str, str], patients: list[NamedPatient], count: int
) -> Entry:
    who = names.get(row.user_id, "An erased account") if row.user_id else "The command line"
    failed = row.kind in (AuditKind.REFUSED, AuditKind.FAILED_SIGN_IN)
    action = f"Refused: {row.words}" if failed else row.words[0].upper() + row.words[1:]
    account = row.account_id and names.get(row.account_id, "an erased account")
    if particulars := ", ".join(filter(None, (account, row.detail))):
        action += f" ({particulars})"
    whom = ", ".join(patient.name for patient in patients)
    if count > len(patients):
        whom += f" and {count - len(patients)} more"
    return Entry(
        **{name: getattr(row, name) for name in ("id", "at", "last_at", "kind", "user_id")},
        times=None if row.kind == AuditKind.READ else row.times,
        user_name=who,
        action=action,
        patients=patients,
        patient_count=count,
        text=" – ".join(filter(None, (who, action, whom))),
    )
