"""Due work as rows: marking it, handing it out, and holding it while it is done."""

import logging
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Set
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from sqlalchemy import (
    ColumnElement,
    and_,
    case,
    delete,
    func,
    literal,
    or_,
    select,
    true,
    tuple_,
    update,
)
from sqlalchemy.exc import SQLAlchemyError

from homereach.store.among import among
from homereach.store.base import new_id
from homereach.store.bulk import as_table
from homereach.store.database import Database, Transaction, sooner, upsert
from homereach.store.tables import Work
from homereach.times import utc_now

log = logging.getLogger(__name__)

LEASE = timedelta(seconds=10)
HAND_AGAIN_AFTER = timedelta(seconds=10)
MAX_RETRY_S = 60
_NONE: Set[str] = frozenset()


class Kind(StrEnum):
    PLACE = "place"  # a device's new packets
    ASSEMBLE = "assemble"  # a patient's sessions
    MEASURE = "measure"  # a session
    TEACH = "teach"  # an exercise that was shown
    ENROL = "enrol"  # a patient, with the model that names exercises
    ARM_USE = "arm_use"  # a patient's all-day stream
    SUM_UP = "sum_up"  # a patient's last weeks
    PROGRESS = "progress"  # a patient
    STATISTICS = "statistics"  # a topic in a clinic
    REVIEW = "review"  # a patient's goals and alerts
    REMIND = "remind"  # a patient
    DELIVER = "deliver"  # an outbox message
    SEND = "send"  # to an outside channel
    ERASE = "erase"  # the files of a patient whose rows are gone
    CONFIGURE = "configure"  # a device


class LeaseLostError(Exception):
    """Another worker has taken over, so this one must write nothing more."""


def in_clinic(clinic_id: str, topic: str) -> str:
    """The subject of work that each clinic has for itself."""
    return f"{clinic_id}/{topic}"


def mark_due(
    tx: Transaction, kind: Kind, subjects: Iterable[str], at: datetime, can_wait: Set[str] = _NONE
) -> None:
    """Work that is already due earlier stays so. Subjects that `can_wait` keep a later time too."""
    # Sorted, so that two transactions lock the same rows in the same order.
    if not (rows := [(subject,) for subject in sorted(set(subjects))]):
        return
    marked = as_table(tx, rows, subject=str).c.subject
    values = literal(kind.value), marked, literal(at, Work.due_at.type), literal(1), literal(0)
    insert = upsert(tx, Work).from_select(
        ["kind", "subject", "due_at", "causes", "failures"],
        select(*values).where(true()),  # SQLite cannot parse an upsert from a SELECT without WHERE
    )
    changes = {"due_at": sooner(Work.due_at, insert.excluded.due_at), "causes": Work.causes + 1}
    changed = ~among(Work.subject, can_wait) if can_wait else None  # the others are only locked
    tx.connection().execute(
        insert.on_conflict_do_update(
            index_elements=["kind", "subject"], set_=changes, where=changed
        )
    )


def hand_out(
    database: Database, kinds: Collection[Kind], now: datetime, most_waiting: int
) -> list[tuple[Kind, str]]:
    """Due work, oldest first. What nobody then takes up is handed out again, as queues get lost."""
    free = and_(Work.kind.in_(kinds), _is_free(now))
    waiting = Work.handed_at > now - HAND_AGAIN_AFTER
    with database.reading() as tx:
        room = most_waiting - tx.execute(select(func.count()).where(free, waiting)).scalar_one()
        not_waiting = select(Work.kind, Work.subject).where(
            free, or_(Work.handed_at.is_(None), ~waiting)
        )
        due = [
            (Kind(k), s)
            for k, s in tx.execute(not_waiting.order_by(Work.due_at).limit(max(room, 0)))
        ]
    if due:
        # A row that is locked is in someone's hands; waiting for it could deadlock.
        keys = tuple_(Work.kind, Work.subject)
        unlocked = (
            select(Work.kind, Work.subject).where(keys.in_(due)).with_for_update(skip_locked=True)
        )
        with database.writing() as tx:
            tx.execute(update(Work).where(keys.in_(unlocked)).values(handed_at=now))
    return due


@dataclass(frozen=True)
class Job:
    """One worker's hold on one row of work."""

    database: Database
    kind: Kind
    subject: str
    now: datetime
    lease: str

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """A transaction that commits only while this worker still holds the work."""
        with self.database.writing() as tx:
            renew = update(Work).where(_is_held(self)).values(leased_until=utc_now() + LEASE)
            if tx.scalar(renew.returning(Work.kind)) is None:
                raise LeaseLostError
            yield tx


Handler = Callable[[Job], datetime | None]
"""Does the work, and returns when it is next due, if ever."""


def perform(database: Database, kind: Kind, subject: str, handler: Handler, now: datetime) -> None:
    """Do the work if it is due and free. After a failure it is due again, later each time."""
    job = Job(database, kind, subject, now, new_id())
    take = update(Work).where(Work.kind == kind, Work.subject == subject, _is_free(now))
    take = take.values(lease=job.lease, leased_until=utc_now() + LEASE)
    with database.writing() as tx:
        taken = tx.execute(take.returning(Work.causes, Work.failures)).one_or_none()
    if taken is None:
        return
    try:
        with _renewing(job):
            next_due = handler(job)
    except LeaseLostError:
        log.warning("%s %s was taken over by another worker", kind, subject)
    except Exception:
        log.exception("%s %s failed and will be tried again", kind, subject)
        retry_at = now + timedelta(seconds=min(2**taken.failures, MAX_RETRY_S))
        _release(job, taken.causes, retry_at, taken.failures + 1)
    else:
        _release(job, taken.causes, next_due, failures=0)


def _release(job: Job, causes: int, next_due: datetime | None, failures: int) -> None:
    no_new_cause = and_(_is_held(job), Work.causes == causes)
    with job.database.writing() as tx:
        if next_due is None:
            tx.execute(delete(Work).where(no_new_cause))
        else:
            tx.execute(update(Work).where(no_new_cause).values(due_at=next_due))
        free = {"lease": None, "leased_until": None, "handed_at": None, "failures": failures}
        # Work with a new cause goes to the back, or one busy device would always be first.
        back = case((Work.due_at < job.now, literal(job.now, Work.due_at.type)), else_=Work.due_at)
        tx.execute(update(Work).where(_is_held(job)).values(due_at=back, **free))


@contextmanager
def _renewing(job: Job) -> Iterator[None]:
    """Short leases let a killed worker's work go on soon; renewing lets long work finish."""
    done = threading.Event()

    def renew() -> None:
        while not done.wait(LEASE.total_seconds() / 3):
            try:
                with job.writing():
                    pass
            except (LeaseLostError, SQLAlchemyError):
                return

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _is_free(now: datetime) -> ColumnElement[bool]:
    return and_(Work.due_at <= now, or_(Work.leased_until.is_(None), Work.leased_until < now))


def _is_held(job: Job) -> ColumnElement[bool]:
    return and_(Work.kind == job.kind, Work.subject == job.subject, Work.lease == job.lease)
