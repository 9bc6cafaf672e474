"""Reading and keeping patients' days in sum."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import ColumnElement, delete, insert, select

from homereach.outcomes.day_sums import DaySum
from homereach.store.database import Transaction, in_chunks
from homereach.store.tables.days import PatientDay

_COLUMNS = [getattr(PatientDay, name) for name in DaySum._fields]


def read(tx: Transaction, *conditions: ColumnElement[bool]) -> defaultdict[str, list[DaySum]]:
    """By patient, oldest first."""
    rows = select(PatientDay.patient_id, *_COLUMNS).where(*conditions)
    found = defaultdict(list)
    for patient_id, *values in tx.connection().execute(rows.order_by(PatientDay.day)).all():
        found[patient_id].append(DaySum._make(values))
    return found


def replace(tx: Transaction, patient_id: str, days: Collection[DaySum]) -> None:
    """Only the days that differ are written, which is usually today alone."""
    own = PatientDay.patient_id == patient_id
    stored, wanted = set(read(tx, own)[patient_id]), set(days)
    for outdated in in_chunks([each.day for each in stored - wanted]):
        tx.connection().execute(delete(PatientDay).where(own, PatientDay.day.in_(outdated)))
    if new := [each._asdict() | {"patient_id": patient_id} for each in wanted - stored]:
        tx.connection().execute(insert(PatientDay), new)
