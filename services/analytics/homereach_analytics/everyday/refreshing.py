"""Computing a run of stale quarters again."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, and_, delete, insert, select, tuple_, update

from homereach.motion.arm_use.gmac import WARM_UP_S
from homereach.motion.arm_use.pairs import CONTEXT_S
from homereach.store import work
from homereach.store.archive import Archive
from homereach.store.arm_use import staleness, wearers
from homereach.store.database import Transaction
from homereach.store.tables import ArmUseQuarter, ArmUseSettings, SensorQuarter, StaleQuarter
from homereach.store.tables.arm_use import QUARTER_S
from homereach_analytics.everyday import boots, reading, sensor_seconds, summing
from homereach_analytics.everyday.profiles import Profiles
from homereach_analytics.everyday.sensor_seconds import Kept, Quarters

QUARTERS_A_RUN = 8
SUMS_MAY_WAIT = timedelta(minutes=10)  # goals and alerts look at whole days
_NEXT_PACKET_S = 5  # its start settles the spacing of the samples before it


def next_run(job: work.Job) -> list[StaleQuarter]:
    """The newest that are due, oldest first: today matters more than a backlog."""
    due = select(StaleQuarter).filter_by(patient_id=job.subject)
    due = due.where(StaleQuarter.due_at <= job.now).order_by(StaleQuarter.start_epoch_s.desc())
    with job.database.reading() as tx:
        newest = tx.scalars(due.limit(QUARTERS_A_RUN)).all()
    reach_s = QUARTERS_A_RUN * QUARTER_S
    return [q for q in reversed(newest) if newest[0].start_epoch_s - q.start_epoch_s < reach_s]


def refresh(job: work.Job, archive: Archive, run: Sequence[StaleQuarter]) -> int:
    """Returns the number of samples that it read."""
    # Wear is judged from both sides, so the neighbours' figures may change too.
    summed = range(
        run[0].start_epoch_s - CONTEXT_S, run[-1].start_epoch_s + QUARTER_S + CONTEXT_S, QUARTER_S
    )
    with job.database.reading() as tx:
        choices = wearers.choices_of(tx.get(ArmUseSettings, job.subject))
        profiles = Profiles(tx, job.subject)
        kept = _kept(tx, job.subject, summed[0] - CONTEXT_S, summed[-1] + CONTEXT_S)
    stretches = []
    if renewed := [quarter.start_epoch_s for quarter in run if quarter.samples_changed]:
        origin_s, until_s = renewed[0] - WARM_UP_S, renewed[-1] + QUARTER_S + _NEXT_PACKET_S
        stretches = reading.stretches(job, archive, origin_s, until_s)
        sensor_seconds.renew(kept, renewed, stretches, origin_s, profiles)
    sensor_rows = [
        {"start_epoch_s": start, "sensor": sensor, **own.columns()}
        for (start, sensor), own in kept.items()
        if start in renewed
    ]
    quarter_rows = list(summing.rows(kept, summed, choices, profiles))
    refitted = profiles.refit()
    with job.writing() as tx:
        changed = _replace(tx, job.subject, SensorQuarter, renewed, sensor_rows)
        changed |= _replace(tx, job.subject, ArmUseQuarter, summed, quarter_rows)
        profiles.save(tx)
        _settle(tx, job, run)
        if refitted or profiles.axes_changed:
            staleness.mark_all(tx, job.subject, job.now, from_samples=refitted)
        if changed:
            work.mark_due(tx, work.Kind.SUM_UP, [job.subject], job.now + SUMS_MAY_WAIT)
            work.mark_due(tx, work.Kind.REMIND, [job.subject], job.now)
    return sum(len(stretch.time_s) for stretch in stretches)


def _kept(tx: Transaction, patient_id: str, first_s: int, last_s: int) -> Quarters:
    own = select(SensorQuarter).filter_by(patient_id=patient_id)
    rows = tx.scalars(own.where(SensorQuarter.start_epoch_s.between(first_s, last_s)))
    return {(row.start_epoch_s, row.sensor): Kept.of(row) for row in rows}


def _replace(
    tx: Transaction,
    patient_id: str,
    table: type[SensorQuarter | ArmUseQuarter],
    starts: Sequence[int],
    rows: Sequence[dict[str, Any]],
) -> bool:
    """Whether there was or is anything."""
    old = delete(table).where(table.patient_id == patient_id, table.start_epoch_s.in_(starts))
    deleted = tx.connection().execute(old).rowcount
    if rows:
        tx.connection().execute(insert(table), [row | {"patient_id": patient_id} for row in rows])
    return bool(deleted or rows)


def _settle(tx: Transaction, job: work.Job, run: Sequence[StaleQuarter]) -> None:
    """A quarter that got a new cause meanwhile stays stale, and gathers packets again."""

    def own(condition: ColumnElement[bool]) -> ColumnElement[bool]:
        return and_(StaleQuarter.patient_id == job.subject, condition)

    as_taken = tuple_(StaleQuarter.start_epoch_s, StaleQuarter.causes).in_(
        [(quarter.start_epoch_s, quarter.causes) for quarter in run]
    )
    tx.connection().execute(delete(StaleQuarter).where(own(as_taken)))
    in_run = StaleQuarter.start_epoch_s.in_([quarter.start_epoch_s for quarter in run])
    later = update(StaleQuarter).where(own(in_run)).values(due_at=job.now + boots.GATHERING)
    tx.connection().execute(later)
