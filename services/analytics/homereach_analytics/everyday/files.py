"""The index of the archive files that hold streamed samples."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, and_, delete

from homereach.protocol.packet import EVERYDAY_SENSORS, MAX_DURATION_US, Packet
from homereach.store.database import Transaction
from homereach.store.inbox import Received
from homereach.store.tables import InboxPacket, Stage, StreamFile

Time = int | ColumnElement[int]


def is_everyday(packet: Packet) -> bool:
    return packet.samples is not None and packet.samples.sensor in EVERYDAY_SENSORS


def enter(
    tx: Transaction,
    name: str,
    patient_id: str,
    packets: Sequence[Received],
    now: datetime,
    *,
    of_session: bool,
) -> None:
    by_source = defaultdict(list)
    for received in packets:
        if is_everyday(received.packet):
            by_source[received.device_id, received.packet.boot].append(received.packet)
    tx.add_all(
        StreamFile(
            name=name,
            device_id=device_id,
            boot=boot,
            patient_id=patient_id,
            first_us=min(packet.t_us for packet in own),
            last_us=max(packet.last_us for packet in own),
            of_session=of_session,
            archived_at=now,
        )
        for (device_id, boot), own in by_source.items()
    )


def strike(tx: Transaction, name: str) -> bool:
    """False if another worker came first."""
    return tx.connection().execute(delete(StreamFile).filter_by(name=name)).rowcount > 0


def holding(boot: Any, from_us: Time, until_us: Time) -> ColumnElement[bool]:
    """Here and in `in_inbox`, `boot` is a `StreamBoot`, or the columns of a table of them."""
    return and_(
        StreamFile.device_id == boot.device_id,
        StreamFile.boot == boot.boot,
        StreamFile.patient_id == boot.patient_id,
        StreamFile.last_us >= from_us,
        StreamFile.first_us <= until_us,
    )


def in_inbox(boot: Any, from_us: Time, until_us: Time) -> ColumnElement[bool]:
    return and_(
        InboxPacket.patient_id == boot.patient_id,
        # Naming the stages, and how early a packet can begin, lets the index do the work.
        InboxPacket.stage.in_([Stage.PLACED, Stage.GROUPED, Stage.EVERYDAY]),
        InboxPacket.device_id == boot.device_id,
        InboxPacket.boot == boot.boot,
        InboxPacket.t_us.between(from_us - MAX_DURATION_US, until_us),
        InboxPacket.last_us >= from_us,
        InboxPacket.sensor.in_(EVERYDAY_SENSORS),
    )
