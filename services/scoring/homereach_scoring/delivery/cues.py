"""Cues are sent first and recorded after: a crash between repeats one, and an id is shown once."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.channels import DEVICE
from homereach.protocol import topics
from homereach.protocol.messages import Cue
from homereach.store.database import Transaction
from homereach.store.tables.outbox import DeliveryAttempt, OutboxMessage, Outcome
from homereach.times import to_epoch_ms
from homereach_scoring.delivery.back_off import back_off
from homereach_scoring.downlink import Publish

FIRST_RESEND = timedelta(seconds=2)
LONGEST_RESEND = timedelta(seconds=60)


def send(message: OutboxMessage, device_ids: Iterable[str], publish: Publish) -> dict[str, bool]:
    """For each device, whether the broker was there."""
    expires_utc_ms = to_epoch_ms(message.expires_at)
    cue = Cue(id=message.id, kind=message.kind, text=message.text, expires_utc_ms=expires_utc_ms)
    payload = cue.model_dump_json()
    return {device_id: publish(topics.down(device_id, "cue"), payload) for device_id in device_ids}


def record(
    tx: Transaction, message_id: str, published: Mapping[str, bool], now: datetime
) -> timedelta | None:
    """Returns the wait until the next cue, if there was one."""
    if any(published.values()):
        row = update(OutboxMessage).filter_by(id=message_id)
        tx.execute(row.values(attempts=OutboxMessage.attempts + 1, last_sent_at=now))
    times = [_count(tx, message_id, device, sent, now) for device, sent in published.items()]
    return back_off(min(times), FIRST_RESEND, LONGEST_RESEND) if times else None


def _count(tx: Transaction, message_id: str, device_id: str, sent: bool, now: datetime) -> int:
    alike = {
        "message_id": message_id,
        "channel": DEVICE,
        "recipient_id": device_id,
        "outcome": Outcome.PUBLISHED if sent else Outcome.FAILED,
    }
    attempt = tx.scalar(select(DeliveryAttempt).filter_by(**alike))
    if attempt is None:
        detail = None if sent else "the MQTT broker cannot be reached"
        attempt = DeliveryAttempt(**alike, detail=detail, at=now, times=0)
        tx.add(attempt)
    attempt.times, attempt.last_at = attempt.times + 1, now
    return attempt.times
