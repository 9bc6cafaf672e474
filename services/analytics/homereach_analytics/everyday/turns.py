"""One turn at a patient's stream. It is short, and then others get theirs."""

from datetime import datetime, timedelta

from sqlalchemy import func, select

from homereach.settings import Settings
from homereach.store import work
from homereach.store.archive import Archive
from homereach.store.tables import StaleQuarter
from homereach_analytics.everyday import archiving, refreshing, retention

RUNS_A_TURN, SAMPLES_A_TURN = 16, 500_000


def take_turn(job: work.Job, archive: Archive, settings: Settings) -> datetime | None:
    samples = 0
    for _ in range(RUNS_A_TURN):
        if not (run := refreshing.next_run(job)):
            return _tidy_up(job, archive, settings)
        samples += refreshing.refresh(job, archive, run)
        if samples >= SAMPLES_A_TURN:
            break
    return job.now


def _tidy_up(job: work.Job, archive: Archive, settings: Settings) -> datetime | None:
    looks = [archiving.archive_next(job, archive)]
    if days := settings.everyday_retention_days:
        looks.append(retention.remove_next(job, archive, timedelta(days=days)))
    with job.database.reading() as tx:
        next_stale = select(func.min(StaleQuarter.due_at)).filter_by(patient_id=job.subject)
        looks.append(tx.scalar(next_stale))
    return min(filter(None, looks), default=None)
