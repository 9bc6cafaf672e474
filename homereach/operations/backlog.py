"""What waits in the database, as the metrics and the doctor report it."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import func, select

from homereach.store.database import Transaction
from homereach.store.tables import Work
from homereach.store.tables.notices import AlertNotice
from homereach.store.tables.outbox import DeliveryAttempt

OF_LATE = timedelta(hours=1)


@dataclass(frozen=True)
class Queue:
    due: int
    oldest_s: float
    failing: int


def queues(tx: Transaction, now: datetime) -> dict[str, Queue]:
    """By kind of work, for those that have any due or failing."""
    is_due, is_failing = Work.due_at <= now, Work.failures > 0
    counts = (func.count().filter(is_due), func.min(Work.due_at), func.count().filter(is_failing))
    rows = tx.execute(select(Work.kind, *counts).where(is_due | is_failing).group_by(Work.kind))
    return {
        kind: Queue(due, max(0.0, (now - oldest).total_seconds()), failing)
        for kind, due, oldest, failing in rows
    }


def deliveries(tx: Transaction, now: datetime) -> dict[tuple[str, str], int]:
    """Of reminders and of notices to staff, of late, by channel and outcome."""
    found = Counter[tuple[str, str]]()
    for table in (DeliveryAttempt, AlertNotice):
        by = (table.channel, table.outcome)
        query = select(*by, func.count()).group_by(*by).where(table.last_at > now - OF_LATE)
        for channel, outcome, count in tx.execute(query):
            found[channel, str(outcome)] += count
    return dict(found)
