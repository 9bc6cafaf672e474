"""Removing everyday samples after the clinic's term. The seconds and the summaries stay."""

from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.store import ledger, work
from homereach.store.archive import Archive
from homereach.store.arm_use import staleness
from homereach.store.database import Database, Transaction
from homereach.store.tables import SensorQuarter, StaleQuarter, StreamBoot, StreamFile
from homereach_analytics.everyday import boots, files

_LOOK_AGAIN = timedelta(minutes=10)


def look_at_everyone(database: Database, now: datetime) -> None:
    """The term may have been set or shortened since a patient's last packet."""
    with database.writing() as tx:
        patients = select(StreamFile.patient_id).where(~StreamFile.of_session).distinct()
        work.mark_due(tx, work.Kind.ARM_USE, tx.scalars(patients).all(), now)


def remove_next(job: work.Job, archive: Archive, term: timedelta) -> datetime | None:
    """Remove the oldest file if its term is over, and say when to look again."""
    own = select(StreamFile).filter_by(patient_id=job.subject, of_session=False)
    oldest = own.order_by(StreamFile.archived_at).limit(1)
    with job.database.reading() as tx:
        file = tx.scalar(oldest)
    if file is None or file.archived_at + term > job.now:
        return file.archived_at + term if file else None
    with job.writing() as tx:
        starts = _quarters(tx, file)
        stale = select(StaleQuarter.start_epoch_s).filter_by(patient_id=job.subject)
        if tx.scalar(stale.where(StaleQuarter.start_epoch_s.in_(starts)).limit(1)):
            return job.now + _LOOK_AGAIN  # its samples are needed once more
        if not files.strike(tx, file.name):
            return job.now
        ledger.keep_without_file(tx, file.name)
        kept = update(SensorQuarter).filter_by(patient_id=job.subject)
        kept = kept.where(SensorQuarter.start_epoch_s.in_(starts))
        tx.connection().execute(kept.values(samples_removed=True))
    archive.remove(file.name)
    return job.now


def _quarters(tx: Transaction, file: StreamFile) -> range:
    boot = tx.get(StreamBoot, (file.patient_id, file.device_id, file.boot))
    if boot is None or file.first_us > boot.last_us:
        return range(0)  # its time was impossible, so nothing was counted
    clock = boots.clock_of(boot)
    first_s, last_s = (clock.epoch_us(at) // 10**6 for at in (file.first_us, file.last_us))
    return staleness.quarters_over(first_s, last_s + 1)
