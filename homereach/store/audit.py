"""Writing the audit trail."""

import hashlib
from dataclasses import dataclass
from datetime import datetime

from homereach.store.base import new_id
from homereach.store.database import Transaction, upsert
from homereach.store.tables.audit import AuditedPatient, AuditEntry, AuditKind

FOLDED_WITHIN_S = 3600


@dataclass(frozen=True)
class Act:
    """Its texts must name no patient, since they are never erased."""

    clinic_id: str | None
    user_id: str | None
    kind: AuditKind
    words: str
    patient_ids: frozenset[str] = frozenset()
    detail: str | None = None
    account_id: str | None = None

    def folded_id(self, now: datetime) -> str:
        """The same for a repeat in the same hour, on whichever replica."""
        parts = vars(self) | {"patient_ids": sorted(self.patient_ids)}
        hour = int(now.timestamp()) // FOLDED_WITHIN_S
        return hashlib.blake2b(repr((parts, hour)).encode(), digest_size=12).hexdigest()


def enter(tx: Transaction, act: Act, now: datetime, *, fold: bool = False) -> None:
    entry_id = act.folded_id(now) if fold else new_id()
    values = {name: value for name, value in vars(act).items() if name != "patient_ids"}
    insert = upsert(tx, AuditEntry).values(id=entry_id, at=now, last_at=now, times=1, **values)
    repeat = {"last_at": now, "times": AuditEntry.times + 1}
    counted = insert.on_conflict_do_update(index_elements=["id"], set_=repeat)
    if tx.scalar(counted.returning(AuditEntry.times)) == 1 and act.patient_ids:
        links = [{"entry_id": entry_id, "patient_id": each} for each in act.patient_ids]
        tx.connection().execute(upsert(tx, AuditedPatient), links)
