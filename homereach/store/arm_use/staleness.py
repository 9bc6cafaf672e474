"""Noting which quarters must be computed again, in the transaction that causes it."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from sqlalchemy import func, literal, select, true

from homereach.store import work
from homereach.store.bulk import as_table
from homereach.store.database import Transaction, sooner, upsert
from homereach.store.tables import SensorQuarter, StaleQuarter
from homereach.store.tables.arm_use import QUARTER_S

ANY_SAMPLE = 0


def quarters_over(from_epoch_s: int, until_epoch_s: int) -> range:
    """The starts of the quarters that these seconds touch, both included."""
    return range(from_epoch_s - from_epoch_s % QUARTER_S, until_epoch_s + 1, QUARTER_S)


def mark(
    tx: Transaction, patient_id: str, starts: Iterable[int], at: datetime, *, samples_changed: bool
) -> None:
    own = dict.fromkeys(starts, ANY_SAMPLE if samples_changed else None)
    mark_each(tx, {patient_id: own}, at)


def mark_each(tx: Transaction, stale: Mapping[str, Mapping[int, int | None]], at: datetime) -> None:
    """By patient and start, the first second whose samples changed.

    A quarter that is due sooner stays so, or a steady stream could put it off for ever.
    """
    # The work row first, as a worker locks them.
    work.mark_due(tx, work.Kind.ARM_USE, stale, at)
    rows = sorted((patient, *each) for patient, own in stale.items() for each in own.items())
    if not rows:
        return
    quarters = as_table(tx, rows, patient_id=str, start_epoch_s=int, changed_from_epoch_s=int)
    insert = upsert(tx, StaleQuarter).from_select(
        [*quarters.c.keys(), "due_at", "causes"],
        select(quarters, literal(at, StaleQuarter.due_at.type), literal(1)).where(true()),
    )
    firsts = StaleQuarter.changed_from_epoch_s, insert.excluded.changed_from_epoch_s
    changes = {
        "due_at": sooner(StaleQuarter.due_at, insert.excluded.due_at),
        "causes": StaleQuarter.causes + 1,
        "changed_from_epoch_s": func.coalesce(sooner(*firsts), firsts[1]),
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
