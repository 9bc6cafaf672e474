"""Noting which quarters must be computed again, in the transaction that causes it."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from sqlalchemy import literal, or_, select, true

from homereach.store import work
from homereach.store.bulk import as_table
from homereach.store.database import Transaction, sooner, upsert
from homereach.store.tables import SensorQuarter, StaleQuarter
from homereach.store.tables.arm_use import QUARTER_S


def quarters_over(from_epoch_s: int, until_epoch_s: int) -> range:
    """The starts of the quarters that these seconds touch, both included."""
    return range(from_epoch_s - from_epoch_s % QUARTER_S, until_epoch_s + 1, QUARTER_S)


def mark(
    tx: Transaction, patient_id: str, starts: Iterable[int], at: datetime, *, samples_changed: bool
) -> None:
    mark_each(tx, {patient_id: starts}, at, samples_changed=samples_changed)


def mark_each(
    tx: Transaction, starts: Mapping[str, Iterable[int]], at: datetime, *, samples_changed: bool
) -> None:
    """A quarter that is due sooner stays so, or a steady stream could put it off for ever."""
    # The work row first, as a worker locks them.
    work.mark_due(tx, work.Kind.ARM_USE, starts, at)
    if not (rows := sorted({(patient, start) for patient, own in starts.items() for start in own})):
        return
    quarters = as_table(tx, rows, patient_id=str, start_epoch_s=int)
    alike = literal(at, StaleQuarter.due_at.type), literal(1), literal(samples_changed)
    insert = upsert(tx, StaleQuarter).from_select(
        ["patient_id", "start_epoch_s", "due_at", "causes", "samples_changed"],
        select(quarters, *alike).where(true()),
    )
    changes = {
        "due_at": sooner(StaleQuarter.due_at, insert.excluded.due_at),
        "causes": StaleQuarter.causes + 1,
        "samples_changed": or_(StaleQuarter.samples_changed, insert.excluded.samples_changed),
    }
    key = ["patient_id", "start_epoch_s"]
    tx.connection().execute(insert.on_conflict_do_update(index_elements=key, set_=changes))


def mark_all(tx: Transaction, patient_id: str, at: datetime, *, from_samples: bool = False) -> None:
    """Every quarter is summed up again, or first read from what samples it still has."""
    work.mark_due(tx, work.Kind.ARM_USE, [patient_id], at)  # no worker adds a quarter after this
    kept = select(SensorQuarter.start_epoch_s).filter_by(patient_id=patient_id)
    # A worker may be computing these just now, from what held before.
    stale = select(StaleQuarter.start_epoch_s).filter_by(patient_id=patient_id)
    starts = tx.scalars(kept.union(stale)).all()
    mark(tx, patient_id, starts, at, samples_changed=from_samples)
