"""Which rows the caller may see, as SQL conditions."""

from apiflask import HTTPError
from sqlalchemy import ColumnElement, FromClause, and_, select, true

from homereach.store.base import Table
from homereach.store.tables import Assignment, Device, Patient, PatientAccount, Role
from homereach.store.tables.notices import StaffContact
from homereach_api.access.callers import caller

_NOUNS = {"outbox": "reminder", "scale_scores": "score"}


class NotVisibleError(HTTPError):
    """The row is someone else's or does not exist, and the answer never says which."""

    def __init__(self, table: type[Table], row_id: str) -> None:
        name = table.__tablename__
        noun = _NOUNS.get(name, name.removesuffix("s").replace("_", " "))
        super().__init__(404, f"There is no such {noun}.")
        self.table, self.row_id = table, row_id


def visible_patients() -> ColumnElement[bool]:
    """A condition on `Patient`."""
    who = caller()
    in_clinic = Patient.clinic_id == who.clinic_id
    tied = select(PatientAccount.patient_id).filter_by(user_id=who.user_id).correlate(None)
    match who.role:
        case Role.ADMIN | Role.READER | Role.WRITER:
            return in_clinic
        case Role.THERAPIST:
            return in_clinic & (Patient.therapist_id == who.user_id)
        case Role.PATIENT:
            return in_clinic & Patient.id.in_(tied)
        case Role.CARER:
            return in_clinic & Patient.id.in_(tied.where(PatientAccount.consented_at.is_not(None)))


def visible(table: type[Table]) -> ColumnElement[bool]:
    """A condition on any table, found from its `patient_id`, its `clinic_id` or its parent."""
    return _visible(table.__table__)


def _visible(table: FromClause) -> ColumnElement[bool]:
    if table is Patient.__table__:
        return visible_patients()
    conditions = []
    if "clinic_id" in table.c:
        conditions.append(table.c.clinic_id == caller().clinic_id)
    if "patient_id" in table.c:
        of_patient = _of_visible_patient(table.c.patient_id)
        # A row that names a clinic and no patient is the whole clinic's.
        conditions.append(of_patient | table.c.patient_id.is_(None) if conditions else of_patient)
    if table is Device.__table__:
        worn = select(Assignment.device_id).filter_by(ended_at=None).correlate(None)
        conditions.append(
            Device.id.not_in(worn.where(~_of_visible_patient(Assignment.__table__.c.patient_id)))
        )
    if table is StaffContact.__table__ and caller().role is not Role.ADMIN:
        conditions.append(table.c.user_id == caller().user_id)
    return and_(true(), *(conditions or _through_parents(table)))


def _of_visible_patient(patient_id: ColumnElement[str]) -> ColumnElement[bool]:
    own = select(Patient.id).where(Patient.id == patient_id, visible_patients())
    return own.correlate(patient_id.table).exists()


def _through_parents(table: FromClause) -> list[ColumnElement[bool]]:
    keys = [key for key in table.foreign_keys if not key.parent.nullable]
    if not keys:
        raise LookupError(f"{table} has no patient_id, clinic_id or parent to say whose a row is")
    parents = (select(k.column).where(k.column == k.parent, _visible(k.column.table)) for k in keys)
    return [parent.correlate(table).exists() for parent in parents]
