"""What a request leaves in the audit trail."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from flask import current_app, g, has_request_context, request
from sqlalchemy import select

from homereach.store import audit
from homereach.store.base import Table
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device, Patient
from homereach.store.tables.audit import AuditKind
from homereach.store.tables.care import GoalStep, StoredGoal
from homereach.times import utc_now
from homereach_api.access.callers import caller, note_patients, noted_patients, patient_of
from homereach_api.access.one_commit import JoiningDatabase
from homereach_api.access.rules import Rule
from homereach_api.context import database

# Pages ask again every few seconds. A repeat within this time costs no write.
READS_WRITTEN_EVERY = timedelta(minutes=1)
_MOST_REMEMBERED = 10_000


class AuditedDatabase(JoiningDatabase):
    """A change and its entry are committed together, so a crash cannot part them."""

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        rule = g.get("unentered_change") if has_request_context() else None
        with super().writing() as tx:
            yield tx
            if rule:
                act = _act(rule, rule.kind or AuditKind.CHANGE)
                audit.enter(tx, act, utc_now(), fold=rule.repeats)
        if rule:
            g.unentered_change = None


@contextmanager
def recording(rule: Rule, reads: bool) -> Iterator[None]:
    """Around a route that was let in. Its answer leaves only once the entry is safe."""
    g.unentered_change = None if reads else rule
    try:
        yield
        if reads:
            _enter_read(_act(rule, rule.kind or AuditKind.READ))
        elif g.unentered_change:
            with database().writing():
                pass
    finally:
        g.unentered_change = None


@contextmanager
def changing_nothing() -> Iterator[None]:
    """For a route's transactions that come before the change which it was asked for."""
    rule = g.pop("unentered_change", None)
    yield
    g.unentered_change = rule


def enter_refusal(rule: Rule, table: type[Table] | None, row_id: str) -> None:
    """Another clinic's row leaves the same entry as one that does not exist."""
    who = caller()
    with database().writing() as tx:
        row = tx.get(table, row_id) if table and row_id.isprintable() else None
        own = select(Patient.id).filter_by(id=_concerned(tx, row), clinic_id=who.clinic_id)
        patient_ids = frozenset(tx.scalars(own))
        act = audit.Act(who.clinic_id, who.user_id, AuditKind.REFUSED, rule.words, patient_ids)
        audit.enter(tx, act, utc_now(), fold=True)


def enter_repeat() -> None:
    """A kept answer changes nothing, but shows the patient's data once more."""
    who, words = caller(), "read the answer to a repeated request"
    patient_ids = frozenset(noted_patients())
    _enter_read(audit.Act(who.clinic_id, who.user_id, AuditKind.READ, words, patient_ids))


def note_subject(tx: Transaction, row: Table) -> None:
    note_patients(filter(None, [_concerned(tx, row)]))


def _concerned(tx: Transaction, row: Table | None) -> str | None:
    if isinstance(row, Device):
        return tx.scalar(select(Assignment.patient_id).filter_by(device_id=row.id, ended_at=None))
    if isinstance(row, GoalStep):
        return tx.get_one(StoredGoal, row.goal_id).patient_id
    return patient_of(row)


def _enter_read(act: audit.Act) -> None:
    now = utc_now()
    if act.kind is AuditKind.READ and not (act.patient_ids and _is_news(act, now)):
        return
    with database().writing() as tx:
        audit.enter(tx, act, now, fold=act.kind is AuditKind.READ)
    _written_at()[act.folded_id(now)] = now


def _is_news(act: audit.Act, now: datetime) -> bool:
    written_at = _written_at().get(act.folded_id(now))
    return written_at is None or now - written_at >= READS_WRITTEN_EVERY


def _written_at() -> dict[str, datetime]:
    known: dict[str, datetime] = current_app.extensions.setdefault("audited_reads", {})
    if len(known) > _MOST_REMEMBERED:
        known.clear()
    return known


def _act(rule: Rule, kind: AuditKind) -> audit.Act:
    who, (account_id, detail) = caller(), g.get("noted_account", (None, None))
    patient_ids, detail = frozenset(noted_patients()), detail or _changed_fields()
    return audit.Act(who.clinic_id, who.user_id, kind, rule.words, patient_ids, detail, account_id)


def _changed_fields() -> str | None:
    """Their names alone. By now the route has refused any that it does not know."""
    body = request.get_json(force=True, silent=True) if request.method == "PATCH" else None
    names = (name.removesuffix("_id").replace("_", " ") for name in body or ())
    return ", ".join(names) or None
