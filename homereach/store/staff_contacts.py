"""Where the staff who may sign in are told of urgent alerts."""

from sqlalchemy import select

from homereach.store.database import Transaction
from homereach.store.tables import User
from homereach.store.tables.notices import StaffContact


def of_clinic(tx: Transaction, clinic_id: str) -> list[tuple[StaffContact, str]]:
    """Each with the role of its owner."""
    rows = (
        select(StaffContact, User.role).join(User).filter_by(clinic_id=clinic_id, disabled_at=None)
    )
    return [(contact, role) for contact, role in tx.execute(rows)]
