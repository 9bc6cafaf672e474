"""Events that belong to no session."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select, update

from homereach.protocol import binary_form
from homereach.protocol.packet import CUE_SHOWN
from homereach.store import ledger
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, DeviceEvent, InboxPacket, OutboxMessage


@dataclass(frozen=True)
class Event:
    inbox_id: int
    patient_id: str | None
    happened_at: datetime


def file_away(tx: Transaction, events: Sequence[Event]) -> None:
    for event in events:
        row = tx.get_one(InboxPacket, event.inbox_id)
        tx.add(
            DeviceEvent(
                device_id=row.device_id,
                boot=row.boot,
                seq=row.seq,
                patient_id=event.patient_id,
                event=row.event,
                happened_at=event.happened_at,
                payload=row.payload,
            )
        )
        if row.event == CUE_SHOWN:
            _mark_shown(tx, row, event.happened_at)
    ledger.move_out_of_inbox(tx, [event.inbox_id for event in events], archive_file=None)


def _mark_shown(tx: Transaction, row: InboxPacket, at: datetime) -> None:
    cue_id = binary_form.decode(row.payload).fields.get("id")
    if not (isinstance(cue_id, str) and cue_id.isalnum()):
        return
    wearers = select(Assignment.patient_id).where(Assignment.device_id == row.device_id)
    message = update(OutboxMessage).where(
        OutboxMessage.id == cue_id,
        OutboxMessage.patient_id.in_(wearers),
        OutboxMessage.shown_at.is_(None),
    )
    tx.execute(message.values(shown_at=at))
