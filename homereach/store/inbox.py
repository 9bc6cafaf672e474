"""Taking packets in: each is stored once or kept aside, and the receipts say which."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from psycopg.errors import UniqueViolation
from sqlalchemy import delete, select, tuple_
from sqlalchemy.exc import IntegrityError

from homereach.protocol import binary_form
from homereach.protocol.decoding import decode
from homereach.protocol.messages import Receipt, Refusal, ranges
from homereach.protocol.packet import MAX_PACKET_BYTES, Packet, PacketError
from homereach.protocol.skimming import skim
from homereach.store import ledger, work
from homereach.store.among import among
from homereach.store.bulk import copy_into
from homereach.store.database import Database, Transaction, in_chunks, upsert
from homereach.store.ledger import PacketKey
from homereach.store.tables import InboxPacket, RefusedPacket, Stage

REUSED_NUMBER = "this boot and seq were already used for a packet with other content"
_KEY = (InboxPacket.device_id, InboxPacket.boot, InboxPacket.seq)


class Arrival(NamedTuple):
    device_id: str
    payload: bytes
    received_at: datetime


@dataclass(frozen=True)
class Received:
    """A decoded packet, with who sent it and when it came."""

    device_id: str
    packet: Packet
    received_at: datetime

    @property
    def key(self) -> PacketKey:
        return self.device_id, self.packet.boot, self.packet.seq


class _Row(NamedTuple):
    device_id: str
    boot: int
    seq: int
    received_at: datetime
    digest: bytes
    t_us: int
    last_us: int
    utc_ms: int | None
    assignment: str | None
    session_tag: UUID | None
    event: str | None
    sensor: str | None
    samples: int
    payload: bytes
    stage: str = Stage.NEW.value
    patient_id: str | None = None
    session_id: str | None = None


def store(database: Database, arrivals: Sequence[Arrival]) -> list[tuple[str, Receipt]]:
    """Commit the arrivals in one transaction, then give each device's receipts."""
    usable: list[tuple[Arrival, _Row]] = []
    unusable: list[tuple[Arrival, PacketError]] = []
    for arrival in arrivals:
        try:
            usable.append((arrival, _row_of_arrival(arrival)))
        except PacketError as error:
            unusable.append((arrival, error))
    while True:
        try:
            with database.writing() as tx:
                stored, reused = _store(tx, usable)
                _keep_aside(tx, unusable + reused)
            return _receipts(stored, unusable + reused)
        except IntegrityError as error:
            # Another replica has just stored one of these. The next try finds it there.
            if not isinstance(error.orig, UniqueViolation):
                raise


def load(tx: Transaction, ids: Sequence[int]) -> list[Received]:
    columns = select(InboxPacket.device_id, InboxPacket.payload, InboxPacket.received_at)
    return [
        Received(device_id, binary_form.decode(payload), received_at)
        for device_id, payload, received_at in tx.execute(columns.where(among(InboxPacket.id, ids)))
    ]


def put_back(
    tx: Transaction,
    packets: Iterable[Received],
    stage: Stage = Stage.NEW,
    patient_id: str | None = None,
    session_id: str | None = None,
) -> None:
    """For packets that return from the archive, or come from a file."""
    rows = map(_row, packets)
    _insert(
        tx,
        (r._replace(stage=stage.value, patient_id=patient_id, session_id=session_id) for r in rows),
    )


def _row_of_arrival(arrival: Arrival) -> _Row:
    device_id, payload, received_at = arrival
    if (skimmed := skim(payload)) is None:
        return _row(Received(device_id, decode(payload), received_at))
    boot, seq, t_us, utc_ms, assignment, tag, layout, _ = skimmed
    times = t_us, t_us + layout.duration_us, utc_ms
    content = assignment, tag, None, layout.sensor, layout.count, payload
    columns = device_id, boot, seq, received_at, ledger.digest(payload), *times, *content
    return _Row(*columns)


def _row(received: Received) -> _Row:
    packet, payload = received.packet, binary_form.encode(received.packet)
    times = packet.t_us, packet.last_us, packet.utc_ms
    sensor = packet.samples.sensor if packet.samples else None
    content = packet.assignment, packet.session, packet.event, sensor, packet.sample_count, payload
    columns = *received.key, received.received_at, ledger.digest(payload), *times, *content
    return _Row(*columns)


def _store(
    tx: Transaction, usable: Sequence[tuple[Arrival, _Row]]
) -> tuple[list[PacketKey], list[tuple[Arrival, PacketError]]]:
    """The numbers that are now stored, and the packets that reuse one."""
    digests = _insert_new(tx, {row[:3]: row for _, row in reversed(usable)}) if usable else {}
    stored, reused = [], []
    for arrival, row in usable:
        if digests[key := row[:3]] == row.digest:
            stored.append(key)
        else:
            reused.append((arrival, PacketError(REUSED_NUMBER, key[1:])))
    return stored, reused


def _insert_new(tx: Transaction, rows: Mapping[PacketKey, _Row]) -> dict[PacketKey, bytes]:
    """The digest of what is now stored under each number."""
    digests = ledger.digests_in_inbox(tx, rows)
    if not (new := {key: row for key, row in rows.items() if key not in digests}):
        return digests
    # Insert first and ask the archive after. The other way round, a packet archived between
    # the two steps would be found in neither place and stored twice.
    _insert(tx, new.values())
    archived = ledger.digests_in_archive(tx, new)
    for chunk in in_chunks(list(archived)):
        tx.execute(delete(InboxPacket).where(tuple_(*_KEY).in_(chunk)))
    if fresh := [row for key, row in new.items() if key not in archived]:
        device_ids, at = {row.device_id for row in fresh}, min(row.received_at for row in fresh)
        # Samples may wait for a device's next turn. An event, such as a session's end, may not.
        without_event = device_ids - {row.device_id for row in fresh if row.event}
        work.mark_due(tx, work.Kind.PLACE, device_ids, at, can_wait=without_event)
    return digests | {key: row.digest for key, row in new.items()} | archived


def _insert(tx: Transaction, rows: Iterable[_Row]) -> None:
    # Sorted, so that two replicas with the same repeats wait for each other and do not deadlock.
    copy_into(tx, InboxPacket, _Row._fields, sorted(rows))


def _keep_aside(tx: Transaction, refused: Sequence[tuple[Arrival, PacketError]]) -> None:
    rows = [
        {
            "device_id": arrival.device_id,
            "boot": error.number and error.number[0],
            "seq": error.number and error.number[1],
            "reason": str(error),
            "received_at": arrival.received_at,
            "digest": ledger.digest(arrival.payload),
            "payload": arrival.payload[:MAX_PACKET_BYTES],
        }
        for arrival, error in refused
    ]
    if rows:
        tx.connection().execute(upsert(tx, RefusedPacket).on_conflict_do_nothing(), rows)


def _receipts(
    stored: Sequence[PacketKey], refused: Sequence[tuple[Arrival, PacketError]]
) -> list[tuple[str, Receipt]]:
    seqs: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    refusals: defaultdict[tuple[str, int], list[Refusal]] = defaultdict(list)
    for device_id, boot, seq in stored:
        seqs[device_id, boot].append(seq)
    for arrival, error in refused:
        if error.number:
            boot, seq = error.number
            refusals[arrival.device_id, boot].append(Refusal(seq=seq, reason=str(error)))
    return [
        (key[0], Receipt(boot=key[1], stored=ranges(seqs[key]), refused=refusals[key]))
        for key in sorted(seqs.keys() | refusals.keys())
    ]
