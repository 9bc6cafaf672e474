"""The record of attempts on contacts, which also decides whether there is to be another."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.store import subscriptions
from homereach.store.database import Transaction
from homereach.store.tables.contacts import Contact
from homereach.store.tables.outbox import DeliveryAttempt, OutboxMessage, Outcome
from homereach_scoring.delivery import letters
from homereach_scoring.delivery.back_off import back_off
from homereach_scoring.delivery.stages import Stage

FIRST_RETRY = timedelta(seconds=5)
LONGEST_RETRY = timedelta(minutes=15)
MOST_ATTEMPTS = 32
WAIT_FOR_OTHER_STAGE = timedelta(seconds=2)
_FINAL = (Outcome.ACCEPTED, Outcome.REFUSED, Outcome.GONE)


@dataclass(frozen=True)
class Begun:
    attempt_id: str
    number: int
    contact: Contact
    letter: letters.Letter


def begin(
    tx: Transaction, message_id: str, contact_id: str, now: datetime
) -> Begun | datetime | None:
    """An attempt that is now on record; or else when to ask again, if ever."""
    # The lock makes the senders of one message take turns here, across replicas.
    message = tx.get(OutboxMessage, message_id, with_for_update=True)
    record = tx.scalars(select(DeliveryAttempt).filter_by(message_id=message_id)).all()
    own = [attempt for attempt in record if attempt.recipient_id == contact_id]
    for attempt in own:
        if attempt.outcome == Outcome.SENDING:  # we hold the lease, so its sender has lost it
            attempt.outcome = Outcome.INTERRUPTED
    reachable = select(Contact).where(subscriptions.is_reachable(now))
    contact = tx.scalar(reachable.filter_by(id=contact_id))
    if not (message and contact and _is_owed(message, contact, own, now)):
        return None
    retry_at = max((attempt.retry_at for attempt in own if attempt.retry_at), default=now)
    if retry_at > now:
        return min(retry_at, message.expires_at)
    under_way = {Stage.of(each.channel) for each in record if each.outcome == Outcome.SENDING}
    if under_way - {Stage.of(contact.channel)}:
        return now + WAIT_FOR_OTHER_STAGE

    attempt = DeliveryAttempt(
        message_id=message_id,
        channel=contact.channel,
        recipient_id=contact_id,
        outcome=Outcome.SENDING,
        at=now,
        last_at=now,
    )
    tx.add(attempt)
    tx.flush()
    return Begun(attempt.id, len(own) + 1, contact, letters.write(tx, message, contact, now))


def finish(tx: Transaction, begun: Begun, reply: letters.Reply, now: datetime) -> datetime | None:
    """Returns when to try again, if ever."""
    message = tx.get_one(OutboxMessage, begun.letter.id, with_for_update=True)
    attempt = tx.get_one(DeliveryAttempt, begun.attempt_id)
    attempt.outcome, attempt.detail = reply.outcome, reply.detail
    if reply.outcome == Outcome.ACCEPTED:
        message.attempts, message.last_sent_at = message.attempts + 1, now
        if not message.delivered_at:
            message.delivered_at, message.delivered_by = now, attempt.channel
    elif reply.outcome == Outcome.GONE:
        tx.execute(update(Contact).filter_by(id=begun.contact.id).values(retired_at=now))
    elif reply.outcome == Outcome.FAILED and begun.number < MOST_ATTEMPTS:
        wait = max(back_off(begun.number, FIRST_RETRY, LONGEST_RETRY), reply.asked_wait)
        attempt.retry_at = now + wait
    return attempt.retry_at


def _is_owed(
    message: OutboxMessage, contact: Contact, own: Sequence[DeliveryAttempt], now: datetime
) -> bool:
    if not message.is_wanted(now):
        return False
    if message.delivered_by:
        # Nobody knows which of a patient's browsers or mailboxes is read, so each gets one try.
        return not own and Stage.of(message.delivered_by) == Stage.of(contact.channel)
    return len(own) < MOST_ATTEMPTS and not any(attempt.outcome in _FINAL for attempt in own)
