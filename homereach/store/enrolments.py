"""What the API and the workers both ask about enrolment."""

from collections.abc import Collection
from datetime import datetime
from zoneinfo import ZoneInfo

from sqlalchemy import select

from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.marks import SessionMark
from homereach.store.tables.sessions import NamedBy


def describe(tx: Transaction, session: ExerciseSession) -> str:
    zone = ZoneInfo(tx.get_one(Patient, session.patient_id).time_zone)
    return f"The session of {session.started_at.astimezone(zone):%Y-%m-%d %H:%M}"


def first_unfit(tx: Transaction, session_ids: Collection[str]) -> str | None:
    """Why one of these sessions cannot stand as an example, if so."""
    query = select(ExerciseSession, SessionMark).where(ExerciseSession.id.in_(session_ids))
    query = query.outerjoin(SessionMark, SessionMark.session_id == ExerciseSession.id)
    rows = tx.execute(query.order_by(ExerciseSession.started_at)).all()
    if len(rows) < len(session_ids):
        return "One of the sessions has become part of another. Choose that one."
    for session, mark in rows:
        if mark and (mark.discarded or mark.proper is False):
            return f"{describe(tx, session)} is marked as discarded, or as not done properly."
        # A model that learnt from its own guesses would only grow surer of its mistakes.
        if session.named_by in (None, NamedBy.MODEL):
            return f"{describe(tx, session)} needs a label that says which exercise it is."
    return None


def measure_again(tx: Transaction, patient_id: str, since: datetime | None, now: datetime) -> None:
    if since:
        own = select(ExerciseSession.id).filter_by(patient_id=patient_id)
        later = tx.scalars(own.where(ExerciseSession.started_at >= since)).all()
        work.mark_due(tx, work.Kind.MEASURE, later, now)
