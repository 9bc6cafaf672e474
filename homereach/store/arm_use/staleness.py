"""Noting which quarters must be computed again, in the transaction that causes it."""

from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import or_, select

from homereach.store import work
from homereach.store.database import Transaction, upsert
from homereach.store.tables import SensorQuarter, StaleQuarter
from homereach.store.tables.arm_use import QUARTER_S


def quarters_over(from_epoch_s: int, until_epoch_s: int) -> range:
    """The starts of the quarters that these seconds touch, both included."""
    return range(from_epoch_s - from_epoch_s % QUARTER_S, until_epoch_s + 1, QUARTER_S)


def mark(
    tx: Transaction, patient_id: str, starts: Iterable[int], at: datetime, *, samples_changed: bool
) -> None:
    """A quarter that is stale already keeps its time, so that a steady stream cannot put it off."""
    # The work row first, as a worker locks them.
    work.mark_due(tx, work.Kind.ARM_USE, [patient_id], at)
    alike = {"patient_id": patient_id, "due_at": at, "samples_changed": samples_changed}
    if rows := [{"start_epoch_s": start, "causes": 1, **alike} for start in sorted(set(starts))]:
        insert = upsert(tx, StaleQuarter)
        changes = {
            "causes": StaleQuarter.causes + 1,
            "samples_changed": or_(StaleQuarter.samples_changed, insert.excluded.samples_changed),
        }
        key = ["patient_id", "start_epoch_s"]
        tx.execute(insert.on_conflict_do_update(index_elements=key, set_=changes), rows)


def mark_all(tx: Transaction, patient_id: str, at: datetime, *, from_samples: bool = False) -> None:
    """Every quarter is summed up again, or first read from what samples it still has."""
    work.mark_due(tx, work.Kind.ARM_USE, [patient_id], at)  # no worker adds a quarter after this
    kept = select(SensorQuarter.start_epoch_s).filter_by(patient_id=patient_id)
    # A worker may be computing these just now, from what held before.
    stale = select(StaleQuarter.start_epoch_s).filter_by(patient_id=patient_id)
    starts = tx.scalars(kept.union(stale)).all()
    mark(tx, patient_id, starts, at, samples_changed=from_samples)
