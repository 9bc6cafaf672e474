"""From a batch of messages to rows, and to the receipts that may then be sent."""

import logging
from collections.abc import Callable, Sequence
from typing import TypeVar

from pydantic import ValidationError
from sqlalchemy import update
from sqlalchemy.exc import InterfaceError, OperationalError

from homereach.protocol.messages import Receipt, Status
from homereach.store import inbox
from homereach.store.database import Database
from homereach.store.tables import Device
from homereach_ingest.waiting_room import Message

log = logging.getLogger(__name__)

CHANNELS = frozenset({"data", "status"})
PASSING_FAULTS = (OperationalError, InterfaceError)
_Result = TypeVar("_Result")


def write(database: Database, batch: Sequence[Message]) -> list[tuple[str, Receipt]]:
    """Raises one of `PASSING_FAULTS` while the database is away; the same batch may be retried."""
    packets = [message for message in batch if message.channel == "data"]
    statuses = [message for message in batch if message.channel == "status"]
    receipts = _around_faults(lambda some: _store_packets(database, some), packets)
    _around_faults(lambda some: _store_statuses(database, some), statuses)
    return receipts


def _around_faults(
    store: Callable[[Sequence[Message]], list[_Result]], messages: Sequence[Message]
) -> list[_Result]:
    """Halve a batch that fails until the message at fault stands alone. It gets no receipt."""
    if not messages:
        return []
    try:
        return store(messages)
    except PASSING_FAULTS:
        raise
    except Exception:
        if len(messages) == 1:
            log.exception("a message from device %s could not be stored", messages[0].device_id)
            return []
    half = len(messages) // 2
    return _around_faults(store, messages[:half]) + _around_faults(store, messages[half:])


def _store_packets(database: Database, messages: Sequence[Message]) -> list[tuple[str, Receipt]]:
    arrivals = [inbox.Arrival(m.device_id, m.payload, m.received_at) for m in messages]
    return inbox.store(database, arrivals)


def _store_statuses(database: Database, messages: Sequence[Message]) -> list[None]:
    latest: dict[str, dict[str, object]] = {}
    for message in messages:
        try:
            status = Status.model_validate_json(message.payload)
        except ValidationError:
            log.warning("device %s sent a status that cannot be read", message.device_id)
            continue
        known = latest.setdefault(message.device_id, {})
        known |= status.model_dump(exclude_none=True) | {"status_at": message.received_at}
    with database.writing() as tx:
        for device_id, values in sorted(latest.items()):
            tx.execute(update(Device).where(Device.id == device_id).values(values))
    return []
