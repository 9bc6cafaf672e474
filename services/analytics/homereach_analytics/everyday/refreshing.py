"""Computing runs of stale quarters again, for several patients at once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, delete, func, insert, select, tuple_
from sqlalchemy.orm import aliased

from homereach.store import work
from homereach.store.among import among
from homereach.store.archive import Archive
from homereach.store.arm_use import staleness, wearers
from homereach.store.bulk import as_table, for_each
from homereach.store.database import Database, Transaction
from homereach.store.tables import ArmUseQuarter, ArmUseSettings, SensorQuarter, StaleQuarter
from homereach.store.tables.arm_use import QUARTER_S
from homereach.times import to_epoch_us
from homereach_analytics import pacing
from homereach_analytics.everyday import profiles, reading
from homereach_analytics.everyday.run import Run
from homereach_analytics.everyday.sensor_seconds import Kept, Quarters

QUARTERS_A_RUN = 8
SECONDS_AT_ONCE = QUARTERS_A_RUN * QUARTER_S  # of all patients' streams together

Stale = Mapping[str, Sequence[StaleQuarter]]
"""By patient, oldest first."""


def next_stale(tx: Transaction, patient_ids: Sequence[str], now: datetime) -> Stale:
    """Each one's newest that are due: today matters more than a backlog.

    They end at a gap, as all from the first quarter of a run to its last is read.
    """
    age = func.row_number().over(
        partition_by=StaleQuarter.patient_id, order_by=StaleQuarter.start_epoch_s.desc()
    )
    due = select(StaleQuarter, age.label("age")).where(
        among(StaleQuarter.patient_id, patient_ids), StaleQuarter.due_at <= now
    )
    ranked = due.subquery()
    newest = select(aliased(StaleQuarter, ranked)).where(ranked.c.age <= QUARTERS_A_RUN)
    found = defaultdict[str, list[StaleQuarter]](list)
    for quarter in tx.scalars(newest.order_by(ranked.c.age)):
        own = found[quarter.patient_id]
        if not own or own[0].start_epoch_s - quarter.start_epoch_s == QUARTER_S:
            own.insert(0, quarter)
    return dict(found)


def refresh(jobs: Sequence[work.Job], archive: Archive, stale: Stale) -> int:
    """The shortest runs, as many as fit in memory. Returns the number of samples that it read."""
    database, now = jobs[0].database, jobs[0].now
    with database.reading() as tx:
        runs = _shortest(_runs(tx, stale), now)
    samples = _renew(database, archive, runs)
    sensors = {id: (run.renewed, run.sensor_rows()) for id, run in runs.items()}
    quarters = {id: (run.summed, run.quarter_rows()) for id, run in runs.items()}
    refitted = {id for id, run in runs.items() if run.profiles.refit()}
    with work.writing([job for job in jobs if job.subject in runs]) as tx:
        changed = _replace(tx, SensorQuarter, sensors) | _replace(tx, ArmUseQuarter, quarters)
        profiles.save(tx, (run.profiles for run in runs.values()))
        _settle(tx, [quarter for run in runs.values() for quarter in run.stale])
        _mark_other_quarters(tx, {id: r for id, r in runs.items() if r.profiles.axes_changed}, now)
        for id in refitted:
            staleness.mark_all(tx, id, now, from_samples=True)
        _mark_sums(tx, changed, now)
        work.mark_due(tx, work.Kind.REMIND, changed, now)
    return samples


def _runs(tx: Transaction, stale: Stale) -> list[Run]:
    own_settings = select(ArmUseSettings).where(among(ArmUseSettings.patient_id, stale))
    settings = {row.patient_id: row for row in tx.scalars(own_settings)}
    rows = [(patient_id, *Run.needed_s(own)) for patient_id, own in stale.items()]
    needed = as_table(tx, rows, patient_id=str, first_s=int, last_s=int)
    near = select(SensorQuarter).where(
        SensorQuarter.patient_id == needed.c.patient_id,
        SensorQuarter.start_epoch_s.between(needed.c.first_s, needed.c.last_s),
    )
    kept = defaultdict[str, Quarters](dict)
    for row in tx.scalars(select(aliased(SensorQuarter, for_each(tx, needed, near).subquery()))):
        kept[row.patient_id][row.start_epoch_s, row.sensor] = Kept.of(row)
    return [
        Run(stale[id], kept[id], wearers.choices_of(settings.get(id)), own)
        for id, own in profiles.read(tx, stale).items()
    ]


def _shortest(runs: Sequence[Run], now: datetime) -> dict[str, Run]:
    now_s, total_s, taken = to_epoch_us(now) // 10**6, 0, dict[str, Run]()
    for run in sorted(runs, key=lambda each: each.length_s(now_s)):
        if (total_s := total_s + run.length_s(now_s)) > SECONDS_AT_ONCE and taken:
            break
        taken[run.patient_id] = run
    return taken


def _renew(database: Database, archive: Archive, runs: Mapping[str, Run]) -> int:
    samples = 0
    wanted = [run.wanted for run in runs.values() if run.renewed]
    for patient_id, stretches in reading.stretches(database, archive, wanted).items():
        run = runs[patient_id]
        if not run.can_go_on_with(stretches):
            stretches = reading.stretches(database, archive, [run.want_all()])[patient_id]
        run.renew(stretches)
        samples += sum(len(stretch.time_s) for stretch in stretches)
    return samples


def _replace(
    tx: Transaction,
    table: type[SensorQuarter | ArmUseQuarter],
    new: Mapping[str, tuple[Sequence[int], Sequence[dict[str, Any]]]],
) -> set[str]:
    """Each patient's rows at some starts. Gives those of whom there was or is anything."""
    keys = [(id, start) for id, (starts, _) in new.items() for start in starts]
    old = delete(table).where(_are(tx, table, keys)).returning(table.patient_id)
    changed = set(tx.connection().scalars(old))
    if rows := [row | {"patient_id": id} for id, (_, own) in new.items() for row in own]:
        tx.connection().execute(insert(table), rows)
    return changed | {row["patient_id"] for row in rows}


def _settle(tx: Transaction, taken: Sequence[StaleQuarter]) -> None:
    """A quarter that got a new cause meanwhile stays stale."""
    rows = [(quarter.patient_id, quarter.start_epoch_s, quarter.causes) for quarter in taken]
    as_taken = select(as_table(tx, rows, patient_id=str, start_epoch_s=int, causes=int))
    own = tuple_(StaleQuarter.patient_id, StaleQuarter.start_epoch_s, StaleQuarter.causes)
    tx.connection().execute(delete(StaleQuarter).where(own.in_(as_taken)))


def _mark_other_quarters(tx: Transaction, runs: Mapping[str, Run], now: datetime) -> None:
    """To be summed up again, as those of the runs have just been."""
    if runs:
        kept = select(SensorQuarter.patient_id, SensorQuarter.start_epoch_s)
        others = defaultdict[str, dict[int, None]](dict)
        for patient_id, start_s in tx.execute(kept.where(among(SensorQuarter.patient_id, runs))):
            if start_s not in runs[patient_id].summed:
                others[patient_id][start_s] = None
        staleness.mark_each(tx, others, now)


def _mark_sums(tx: Transaction, patient_ids: Iterable[str], now: datetime) -> None:
    by_time = defaultdict[datetime, list[str]](list)
    for patient_id in patient_ids:
        by_time[pacing.summing_up_after(patient_id, now)].append(patient_id)
    for at, together in by_time.items():
        work.mark_due(tx, work.Kind.SUM_UP, together, at)


def _are(tx: Transaction, table: Any, keys: Sequence[Sequence[Any]]) -> ColumnElement[bool]:
    wanted = as_table(tx, keys, patient_id=str, start_epoch_s=int)
    return tuple_(table.patient_id, table.start_epoch_s).in_(select(wanted))
