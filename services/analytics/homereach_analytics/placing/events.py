"""Events that belong to no session, and the plain fact that a device was heard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.protocol import binary_form
from homereach.protocol.packet import CUE_SHOWN, POSTPONE, SKIP
from homereach.store import answers, ledger, work
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device, DeviceEvent, InboxPacket, OutboxMessage
from homereach_analytics.placing.wearers import History

NOTABLE_SILENCE = timedelta(hours=12)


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
        elif row.event in (POSTPONE, SKIP) and event.patient_id:
            _take_answer(tx, row, event.patient_id, event.happened_at)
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


def _take_answer(tx: Transaction, row: InboxPacket, patient_id: str, at: datetime) -> None:
    fields = binary_form.decode(row.payload).fields
    cue_id, minutes = fields.get("id"), fields.get("minutes")
    if not (cue_id is None or (isinstance(cue_id, str) and cue_id.isalnum())):
        return
    if not (isinstance(minutes, int | float) and minutes >= 1):
        minutes = answers.USUAL_POSTPONEMENT_MIN
    postpone_min = (
        int(min(minutes, answers.LONGEST_POSTPONEMENT_MIN)) if row.event == POSTPONE else None
    )
    if message := answers.reminder_meant(tx, patient_id, cue_id, at):
        answers.answer(tx, message, at, postpone_min)


def note_heard(
    tx: Transaction, heard_at: Mapping[str, datetime], histories: Mapping[str, History]
) -> dict[str, datetime | None]:
    """Gives when each device was heard before."""
    earlier = {}
    for device in tx.scalars(select(Device).where(among(Device.id, heard_at))).all():
        at, before = heard_at[device.id], device.heard_at or device.created_at
        if at - before > NOTABLE_SILENCE:  # an alert may stand
            loans = histories[device.id].assignments
            wearers = (each.patient_id for each in loans if each.ended_at is None)
            work.mark_due(tx, work.Kind.REVIEW, wearers, at)
        earlier[device.id], device.heard_at = device.heard_at, max(at, before)
    return earlier
