"""The packets that have not been placed yet, without their payloads."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select

from homereach.protocol.packet import EVERYDAY_SENSORS
from homereach.store.among import among
from homereach.store.clock import Source
from homereach.store.database import Transaction
from homereach.store.tables import InboxPacket, Stage

PACKETS_A_TURN = 10_000  # ingest waits while a turn holds its devices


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


def read(tx: Transaction, device_ids: Sequence[str]) -> tuple[BySource, set[str]]:
    """With the devices that may have more."""
    new = select(*(getattr(InboxPacket, name) for name in NewPacket._fields))
    new = new.where(among(InboxPacket.device_id, device_ids), InboxPacket.stage == Stage.NEW)
    rows = tx.connection().execute(new.order_by(InboxPacket.device_id).limit(PACKETS_A_TURN)).all()
    by_source: BySource = defaultdict(list)
    for packet in map(NewPacket._make, rows):
        by_source[packet.device_id, packet.boot].append(packet)
    if len(rows) < PACKETS_A_TURN:
        return by_source, set()
    finished = {device_id for device_id, _ in by_source} - {rows[-1].device_id}
    return by_source, set(device_ids) - finished
