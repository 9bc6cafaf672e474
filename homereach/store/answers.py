"""A patient's answer to a reminder to exercise: later, or not this time."""

from datetime import datetime, timedelta

from sqlalchemy import select

from homereach.outcomes.reminders.situation import Kind
from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.tables import OutboxMessage

USUAL_POSTPONEMENT_MIN, LONGEST_POSTPONEMENT_MIN = 15, 240


def reminder_meant(
    tx: Transaction, patient_id: str, reminder_id: str | None, at: datetime
) -> OutboxMessage | None:
    """Without an id, the one that stood at that time."""
    own = select(OutboxMessage).filter_by(patient_id=patient_id, kind=Kind.EXERCISE)
    if reminder_id:
        return tx.scalar(own.filter_by(id=reminder_id))
    standing = own.where(OutboxMessage.created_at <= at, OutboxMessage.expires_at > at)
    return tx.scalar(standing.order_by(OutboxMessage.created_at.desc()).limit(1))


def answer(tx: Transaction, message: OutboxMessage, at: datetime, postpone_min: int | None) -> None:
    """No minutes mean a skip. The first answer stands, so that a repeat changes nothing."""
    work.mark_due(tx, work.Kind.REMIND, [message.patient_id], min(at, message.created_at))
    if message.skipped_at or message.postponed_until:
        return
    message.shown_at = message.shown_at or at
    if postpone_min is None:
        message.skipped_at = at
    else:
        message.postponed_until = at + timedelta(minutes=postpone_min)
