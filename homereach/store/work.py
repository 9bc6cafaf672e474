"""Due work as rows: marking it, handing it out, and holding it while it is done."""

import logging
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from sqlalchemy import (
    ColumnElement,
    Update,
    and_,
    bindparam,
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
    NOTIFY = "notify"  # the staff, of an urgent alert
    SEND_NOTICE = "send_notice"  # of an urgent alert, to one contact of the staff
    ERASE = "erase"  # the files of a patient whose rows are gone
    CONFIGURE = "configure"  # a device
    ADMIT = "admit"  # a device that has flooded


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

    def writing(self) -> AbstractContextManager[Transaction]:
        return writing([self])


@contextmanager
def writing(jobs: Sequence[Job]) -> Iterator[Transaction]:
    """A transaction that commits only while this worker still holds these jobs of one turn."""
    with jobs[0].database.writing() as tx:
        renew = _update_in_order(jobs[0].kind, _is_held(jobs))
        renew = renew.values(leased_until=utc_now() + LEASE).returning(Work.kind)
        if len(tx.connection().execute(renew).all()) < len(jobs):
            raise LeaseLostError
        yield tx


Handler = Callable[[Job], datetime | None]
"""Does the work, and returns when it is next due, if ever."""

NextDue = Mapping[str, datetime | None]


@dataclass(frozen=True)
class GroupHandler:
    """For work whose cost lies in its queries, which several subjects can share."""

    handle: Callable[[Sequence[Job]], NextDue]
    most_subjects: int


def in_turns(
    due: Iterable[tuple[Kind, str]], handlers: Mapping[Kind, Handler | GroupHandler]
) -> list[tuple[Kind, list[str]]]:
    """What was handed out, in as few turns as the handlers allow."""
    turns, open_turns = [], dict[Kind, list[str]]()
    for kind, subject in due:
        handler = handlers[kind]
        most = handler.most_subjects if isinstance(handler, GroupHandler) else 1
        if len(open_turns.get(kind, ())) in (0, most):
            open_turns[kind] = []
            turns.append((kind, open_turns[kind]))
        open_turns[kind].append(subject)
    return turns


def perform(
    database: Database, kind: Kind, subject: str, handler: Handler | GroupHandler, now: datetime
) -> None:
    """One subject's work, whether or not it was handed out."""
    _perform(database, kind, Work.subject == subject, handler, now)


def perform_turn(
    database: Database,
    kind: Kind,
    subjects: Sequence[str],
    handler: Handler | GroupHandler,
    now: datetime,
) -> None:
    """What was handed out, once: a spare copy in a queue must not pass those who waited longer."""
    handed = and_(among(Work.subject, subjects), Work.handed_at.is_not(None))
    _perform(database, kind, handed, handler, now)


def _perform(
    database: Database,
    kind: Kind,
    wanted: ColumnElement[bool],
    handler: Handler | GroupHandler,
    now: datetime,
) -> None:
    """Do the work that is due and free. After a failure it is due again, later each time."""
    lease, free = new_id(), and_(wanted, _is_free(now))
    take = _update_in_order(kind, free).values(lease=lease, leased_until=utc_now() + LEASE)
    with database.writing() as tx:
        rows = tx.connection().execute(take.returning(Work.subject, Work.causes, Work.failures))
        taken = {row.subject: row for row in rows}
    if not (jobs := [Job(database, kind, subject, now, lease) for subject in taken]):
        return
    causes = {subject: row.causes for subject, row in taken.items()}
    try:
        with _renewing(jobs):
            if isinstance(handler, GroupHandler):
                next_due = handler.handle(jobs)
            else:
                next_due = {job.subject: handler(job) for job in jobs}
    except Exception as error:
        subject, _, failures = taken[jobs[0].subject]
        if len(jobs) > 1:  # one subject's fault must not hold up the others
            _release(jobs, causes, dict.fromkeys(taken, now))
            for subject in taken:
                perform(database, kind, subject, handler, now)
        elif isinstance(error, LeaseLostError):
            log.warning("%s %s was taken over by another worker", kind, subject)
        else:
            log.exception("%s %s failed and will be tried again", kind, subject)
            retry_at = now + timedelta(seconds=min(2**failures, MAX_RETRY_S))
            _release(jobs, causes, {subject: retry_at}, failures + 1)
    else:
        _release(jobs, causes, next_due, failures=0)


def _release(
    jobs: Sequence[Job], causes: Mapping[str, int], next_due: NextDue, failures: int | None = None
) -> None:
    """Without `failures`, their count stays."""
    kind, now, finished, rows = jobs[0].kind, jobs[0].now, [], []
    held = select(Work.subject, Work.causes, Work.due_at).where(Work.kind == kind, _is_held(jobs))
    with jobs[0].database.writing() as tx:
        for row in tx.connection().execute(held.order_by(Work.subject).with_for_update()):
            due_at = next_due[row.subject] if row.causes == causes[row.subject] else row.due_at
            if due_at is None:
                finished.append(row.subject)
            else:
                # Work with a new cause goes to the back, or one busy device would always be first.
                rows.append({"of": row.subject, "due_at": max(due_at, now)})
        if finished:
            done = delete(Work).where(Work.kind == kind, among(Work.subject, finished))
            tx.connection().execute(done)
        if rows:
            each = update(Work).where(Work.kind == kind, Work.subject == bindparam("of"))
            count = Work.failures if failures is None else failures
            free = each.values(lease=None, leased_until=None, handed_at=None, failures=count)
            tx.connection().execute(free, rows)


@contextmanager
def _renewing(jobs: Sequence[Job]) -> Iterator[None]:
    """Short leases let a killed worker's work go on soon; renewing lets long work finish."""
    done = threading.Event()

    def renew() -> None:
        while not done.wait(LEASE.total_seconds() / 3):
            try:
                with writing(jobs):
                    pass
            except (LeaseLostError, SQLAlchemyError):
                return

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _update_in_order(kind: Kind, condition: ColumnElement[bool]) -> Update:
    """The rows are locked in the order in which `mark_due` locks them."""
    rows = select(Work.subject).where(Work.kind == kind, condition).order_by(Work.subject)
    return update(Work).where(Work.kind == kind, Work.subject.in_(rows.with_for_update()))


def _is_free(now: datetime) -> ColumnElement[bool]:
    return and_(Work.due_at <= now, or_(Work.leased_until.is_(None), Work.leased_until < now))


def _is_held(jobs: Sequence[Job]) -> ColumnElement[bool]:
    return and_(among(Work.subject, (job.subject for job in jobs)), Work.lease == jobs[0].lease)
