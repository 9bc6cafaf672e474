"""Due work that is quick, done for many subjects in one transaction."""

import logging
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from sqlalchemy import Select, bindparam, delete, select, update
from sqlalchemy.exc import InterfaceError, OperationalError

from homereach.store.among import among
from homereach.store.database import Database, Transaction
from homereach.store.tables import Work
from homereach.store.work import MAX_RETRY_S, Kind

log = logging.getLogger(__name__)

BATCH_SIZE = 1000

BatchHandler = Callable[[Transaction, Sequence[str], datetime], Mapping[str, datetime]]
"""Is given the longest waiting first. Returns when each subject is next due, if ever."""

UNREACHED = datetime.min.replace(tzinfo=UTC)
"""As the next time of a subject that the handler did not get to, which keeps its place."""


def perform_due(
    database: Database, kind: Kind, handler: BatchHandler, now: datetime, most: int | None = None
) -> int:
    """One batch. Gives its size, so that the caller knows whether to go on."""
    with database.reading() as tx:
        subjects = tx.scalars(_due(kind, now).limit(most or BATCH_SIZE)).all()
    return _perform(database, kind, handler, subjects, now) if subjects else 0


def _perform(
    database: Database, kind: Kind, handler: BatchHandler, subjects: Sequence[str], now: datetime
) -> int:
    """The rows stay locked until the commit: no replica takes them, and a new cause waits."""
    try:
        with database.writing() as tx:
            free = (
                _due(kind, now)
                .where(among(Work.subject, subjects))
                .with_for_update(skip_locked=True)
            )
            if held := tx.scalars(free).all():
                _reschedule(tx, kind, held, handler(tx, held, now))
            return len(held)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        if len(subjects) == 1:
            log.exception("%s %s failed and will be tried again", kind, subjects[0])
            _put_off(database, kind, subjects[0], now)
            return 1
    halves = subjects[: len(subjects) // 2], subjects[len(subjects) // 2 :]
    return sum(_perform(database, kind, handler, half, now) for half in halves)


def _due(kind: Kind, now: datetime) -> Select[str]:
    return select(Work.subject).where(Work.kind == kind, Work.due_at <= now).order_by(Work.due_at)


def _reschedule(
    tx: Transaction, kind: Kind, subjects: Sequence[str], next_due: Mapping[str, datetime]
) -> None:
    if finished := set(subjects) - next_due.keys():
        tx.connection().execute(
            delete(Work).where(Work.kind == kind, among(Work.subject, finished))
        )
    rows = [{"of": of, "due_at": at} for of, at in next_due.items() if at != UNREACHED]
    if rows:
        each = update(Work).where(Work.kind == kind, Work.subject == bindparam("of"))
        tx.connection().execute(each.values(failures=0), rows)


def _put_off(database: Database, kind: Kind, subject: str, now: datetime) -> None:
    later = {"due_at": now + timedelta(seconds=MAX_RETRY_S), "failures": Work.failures + 1}
    with database.writing() as tx:
        tx.execute(update(Work).filter_by(kind=kind, subject=subject).values(later))
