"""Answers that are kept for a repeat of their request.

`keep` alone decides which copy of a request counts, and it runs in the transaction of the change.
A claim only spares the other copies the work, so one that is lost or taken over does no harm.
"""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, select, tuple_, update

from homereach.store.database import Transaction, upsert
from homereach.store.tables.kept_answers import KeptAnswer

KEPT_FOR = timedelta(days=7)
# An attempt that has not ended by then is taken for dead, and a repeat may take its place.
CLAIM_LASTS = timedelta(seconds=15)
_KEY = ("user_id", "key_hash")


@dataclass(frozen=True)
class KeyedRequest:
    user_id: str
    key_hash: str
    request_hash: str


def find(tx: Transaction, request: KeyedRequest, now: datetime) -> KeptAnswer | None:
    return tx.scalar(select(KeptAnswer).where(_has_key(request), ~_has_lapsed(now)))


def claim(tx: Transaction, request: KeyedRequest, now: datetime) -> bool:
    """False if the key has an answer, or an attempt that is under way."""
    return _put(tx, request, now, _has_lapsed(now), None, None, ())


def keep(
    tx: Transaction,
    request: KeyedRequest,
    now: datetime,
    status: int,
    body: str | None,
    patient_ids: Collection[str] = (),
) -> bool:
    """False if another copy was first. The transaction must then change nothing."""
    is_free = KeptAnswer.status.is_(None) | _has_lapsed(now)
    return _put(tx, request, now, is_free, status, body, patient_ids)


def release(tx: Transaction, request: KeyedRequest) -> None:
    """Frees the key of an attempt that failed."""
    tx.execute(delete(KeptAnswer).where(_has_key(request), KeptAnswer.status.is_(None)))


def remove_expired(tx: Transaction, now: datetime) -> None:
    key = KeptAnswer.user_id, KeptAnswer.key_hash
    old = select(*key).where(KeptAnswer.at <= now - KEPT_FOR).with_for_update(skip_locked=True)
    tx.connection().execute(delete(KeptAnswer).where(tuple_(*key).in_(old)))


def erase(tx: Transaction, patient_id: str) -> None:
    """The key stays used, or a late repeat of their enrolment would bring the patient back."""
    own = update(KeptAnswer).where(KeptAnswer.patient_ids.contains(patient_id, autoescape=True))
    tx.connection().execute(own.values(request_hash=None, body=None, patient_ids=""))


def _put(
    tx: Transaction,
    request: KeyedRequest,
    now: datetime,
    may_replace: ColumnElement[bool],
    status: int | None,
    body: str | None,
    patient_ids: Collection[str],
) -> bool:
    answer = {"at": now, "status": status, "body": body, "patient_ids": " ".join(patient_ids)}
    row = asdict(request) | answer
    changes = {name: value for name, value in row.items() if name not in _KEY}
    insert = upsert(tx, KeptAnswer).values(row)
    put = insert.on_conflict_do_update(index_elements=_KEY, set_=changes, where=may_replace)
    return tx.scalar(put.returning(KeptAnswer.key_hash)) is not None


def _has_key(request: KeyedRequest) -> ColumnElement[bool]:
    return (KeptAnswer.user_id == request.user_id) & (KeptAnswer.key_hash == request.key_hash)


def _has_lapsed(now: datetime) -> ColumnElement[bool]:
    is_abandoned = KeptAnswer.status.is_(None) & (KeptAnswer.at <= now - CLAIM_LASTS)
    return is_abandoned | (KeptAnswer.at <= now - KEPT_FOR)
