"""One turn at the streams of some patients. It is short, and then others get theirs."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import func, select

from homereach.settings import Settings
from homereach.store import work
from homereach.store.among import among
from homereach.store.archive import Archive
from homereach.store.tables import StaleQuarter
from homereach_analytics.everyday import archiving, refreshing, retention

PATIENTS_A_TURN, PASSES_A_TURN, SAMPLES_A_TURN = 25, 16, 500_000


def take_turn(jobs: Sequence[work.Job], archive: Archive, settings: Settings) -> work.NextDue:
    database, now, passes, samples = jobs[0].database, jobs[0].now, 0, 0
    while True:
        with database.reading() as tx:
            stale = refreshing.next_stale(tx, [job.subject for job in jobs], now)
        if not stale or passes == PASSES_A_TURN or samples >= SAMPLES_A_TURN:
            break
        passes, samples = passes + 1, samples + refreshing.refresh(jobs, archive, stale)
    fresh = [job for job in jobs if job.subject not in stale]
    return dict.fromkeys(stale, now) | (_tidy_up(fresh, archive, settings) if fresh else {})


def _tidy_up(
    jobs: Sequence[work.Job], archive: Archive, settings: Settings
) -> dict[str, datetime | None]:
    patient_ids = [job.subject for job in jobs]
    soonest = select(StaleQuarter.patient_id, func.min(StaleQuarter.due_at))
    soonest = soonest.where(among(StaleQuarter.patient_id, patient_ids))
    with jobs[0].database.reading() as tx:
        waiting = archiving.waiting(tx, patient_ids)
        next_stale = dict(tx.execute(soonest.group_by(StaleQuarter.patient_id)).all())
    next_due = {}
    for job in jobs:
        looks = [archiving.archive_next(job, archive, waiting[job.subject])]
        if days := settings.everyday_retention_days:
            looks.append(retention.remove_next(job, archive, timedelta(days=days)))
        looks.append(next_stale.get(job.subject))
        next_due[job.subject] = min(filter(None, looks), default=None)
    return next_due
