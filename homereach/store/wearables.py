"""Which of a patient's devices can be told to record an exercise."""

from sqlalchemy import select

from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device

APP = "app"  # the kind of a browser that has the patient's app; it takes no cues


def for_exercise(tx: Transaction, patient_id: str) -> dict[str, str]:
    """Their kinds, by id."""
    worn = select(Device.id, Device.kind).join(Assignment)
    worn = worn.filter_by(patient_id=patient_id, ended_at=None)
    usable = Device.revoked_at.is_(None) & Device.kind.in_(("arm", "glove", "phone"))
    return dict(tx.execute(worn.where(usable)).all())
