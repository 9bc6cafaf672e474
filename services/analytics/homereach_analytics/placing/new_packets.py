"""The packets that have not been placed yet, without their payloads."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import bindparam, select

from homereach.protocol.packet import EVERYDAY_SENSORS
from homereach.store.clock import Source
from homereach.store.database import Transaction
from homereach.store.tables import InboxPacket, Stage

# Ingest waits while a turn holds its devices, so a turn is smaller than a batch of ingest.
PACKETS_A_TURN = 2000


class NewPacket(NamedTuple):
    id: int
    device_id: str
    boot: int
    seq: int
    received_at: datetime
    t_us: int
    last_us: int
    utc_ms: int | None
    assignment: str | None
    session_tag: UUID | None
    event: str | None
    sensor: str | None

    @property
    def is_stream(self) -> bool:
        return self.sensor in EVERYDAY_SENSORS and not (self.session_tag or self.event)


BySource = dict[Source, list[NewPacket]]


class Turn(NamedTuple):
    packets: BySource
    unfinished: set[str]
    """The devices that may have more."""
    unreached: Sequence[str]


_NEW_OF_A_DEVICE = (
    select(*(getattr(InboxPacket, name) for name in NewPacket._fields))
    .where(InboxPacket.device_id == bindparam("device_id"), InboxPacket.stage == Stage.NEW)
    .limit(bindparam("most"))
)


def read(tx: Transaction, device_ids: Sequence[str]) -> Turn:
    """Device after device in this order, until there are enough for a turn."""
    by_source: BySource = defaultdict(list)
    unfinished, count = set[str](), 0
    for place, device_id in enumerate(device_ids):
        if count >= PACKETS_A_TURN:
            return Turn(by_source, unfinished, device_ids[place:])
        wanted = {"device_id": device_id, "most": PACKETS_A_TURN}
        rows = tx.connection().execute(_NEW_OF_A_DEVICE, wanted).all()
        for packet in map(NewPacket._make, rows):
            by_source[device_id, packet.boot].append(packet)
        if len(rows) == PACKETS_A_TURN:
            unfinished.add(device_id)
        count += len(rows)
    return Turn(by_source, unfinished, ())
