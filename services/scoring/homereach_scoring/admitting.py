"""Keeping a device that has flooded off the broker until its time is over."""

from datetime import datetime

from sqlalchemy import select

from homereach.broker import accounts
from homereach.settings import Settings
from homereach.store import work
from homereach.store.tables import Device


def admit(job: work.Job, settings: Settings) -> datetime | None:
    with job.database.reading() as tx:
        until = tx.scalar(select(Device.shut_out_until).filter_by(id=job.subject))
    is_shut_out = until is not None and until > job.now
    accounts.set_shut_out(settings, job.subject, is_shut_out)
    return until if is_shut_out else None
