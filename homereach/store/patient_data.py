"""Which rows are one patient's, found from the tables' foreign keys. Export and erasure use it."""

from sqlalchemy import ColumnElement, CompoundSelect, or_, select
from sqlalchemy import Table as SqlTable

from homereach.store.base import Table
from homereach.store.tables import ExerciseSession, Patient, StreamFile

# A test holds that every table either leads to a patient by its foreign keys, or is named here.
OTHER_TABLES = {
    "archived_runs": "numbers and digests stay, so that a resent packet is not stored again",
    "audit_entries": "ids without names",
    "audited_patients": "ids without names",
    "boots": "a device's clock",
    "clinic_settings": "the clinic's own",
    "clinics": "the clinic's own",
    "devices": "the clinic's own",
    "erased_wear": "what an erasure leaves",
    "kept_answers": "copies of answers, which are emptied by the patients that they name",
    "monitoring_thresholds": "the clinic's own",
    "plan_templates": "the clinic's own",
    "refused_packets": "erased by the time for which the patient had the device",
    "sign_in_attempts": "hashes, gone within a day",
    "staff_contacts": "the clinic's own",
    "statistics": "computed again without the patient",
    "tokens": "erased with the patient's and the carers' accounts",
    "users": "erased through patient_accounts",
    "usual_ranges": "the clinic's own",
    "vapid_key": "the platform's own",
    "work": "erased by its subject",
}


def rows_of(patient_id: str) -> dict[SqlTable, ColumnElement[bool]]:
    """Each table that holds such rows, parents first, and the condition that finds them."""
    found: dict[SqlTable, ColumnElement[bool]] = {}
    patients = Table.metadata.tables[Patient.__tablename__]
    for table in Table.metadata.sorted_tables:
        keys = [key for key in table.foreign_keys if key.column.table in found]
        if table is patients:
            found[table] = table.c.id == patient_id
        elif direct := [key for key in keys if key.column.table is patients]:
            found[table] = or_(*(key.parent == patient_id for key in direct))
        elif keys:
            parents = {key: select(key.column).where(found[key.column.table]) for key in keys}
            found[table] = or_(*(key.parent.in_(own) for key, own in parents.items()))
    return found


def sample_files(patient_id: str) -> CompoundSelect[str]:
    """The names of the archive's files that hold the patient's samples."""
    sessions = select(ExerciseSession.archive_file).filter_by(patient_id=patient_id)
    streamed = select(StreamFile.name).filter_by(patient_id=patient_id)
    return streamed.union(sessions.where(ExerciseSession.archive_file.is_not(None)))
