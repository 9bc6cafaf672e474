"""Taking packets in: each is stored once or kept aside, and the receipts say which."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any

from sqlalchemy import delete, select, tuple_

from homereach.protocol import binary_form
from homereach.protocol.decoding import decode
from homereach.protocol.messages import Receipt, Refusal, ranges
from homereach.protocol.packet import MAX_PACKET_BYTES, Packet, PacketError
from homereach.store import ledger, work
from homereach.store.database import Database, Transaction, in_chunks, upsert
from homereach.store.ledger import PacketKey
from homereach.store.tables import InboxPacket, RefusedPacket, Stage

REUSED_NUMBER = "this boot and seq were already used for a packet with other content"
# Packets this short come many times a second. Placing each as it came would keep all the workers
# busy with sessions that cannot be measured yet. An event, such as the end, is placed at once.
LIVE_PACKET_US, LIVE_GATHERING = 250_000, timedelta(seconds=10)
_KEY = (InboxPacket.device_id, InboxPacket.boot, InboxPacket.seq)


@dataclass(frozen=True)
class Arrival:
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


def store(database: Database, arrivals: Sequence[Arrival]) -> list[tuple[str, Receipt]]:
    """Commit the arrivals in one transaction, then give each device's receipts."""
    usable: list[tuple[Arrival, dict[str, Any]]] = []
    refused: list[tuple[Arrival, PacketError]] = []
    for arrival in arrivals:
        try:
            packet = decode(arrival.payload)
        except PacketError as error:
            refused.append((arrival, error))
        else:
            usable.append((arrival, row(Received(arrival.device_id, packet, arrival.received_at))))

    stored: list[PacketKey] = []
    with database.writing() as tx:
        digests = _insert_new(tx, [values for _, values in usable])
        for arrival, values in usable:
            key = _key(values)
            if digests.get(key) == values["digest"]:
                stored.append(key)
            elif key in digests:
                refused.append((arrival, PacketError(REUSED_NUMBER, key[1:])))
        _keep_aside(tx, refused)
    return _receipts(stored, refused)


def row(received: Received) -> dict[str, Any]:
    packet, payload = received.packet, binary_form.encode(received.packet)
    return {
        "device_id": received.device_id,
        "boot": packet.boot,
        "seq": packet.seq,
        "received_at": received.received_at,
        "digest": ledger.digest(payload),
        "t_us": packet.t_us,
        "last_us": packet.last_us,
        "utc_ms": packet.utc_ms,
        "assignment": packet.assignment,
        "session_tag": packet.session,
        "event": packet.event,
        "sensor": packet.samples.sensor if packet.samples else None,
        "samples": packet.sample_count,
        "stage": Stage.NEW,
        "payload": payload,
    }


def load(tx: Transaction, ids: Sequence[int]) -> list[Received]:
    columns = select(InboxPacket.device_id, InboxPacket.payload, InboxPacket.received_at)
    return [
        Received(device_id, binary_form.decode(payload), received_at)
        for chunk in in_chunks(ids)
        for device_id, payload, received_at in tx.execute(columns.where(InboxPacket.id.in_(chunk)))
    ]


def put_back(tx: Transaction, rows: Sequence[dict[str, Any]]) -> None:
    """For packets that return from the archive."""
    if len(_insert_rows(tx, rows)) != len(rows):
        raise RuntimeError("some archived packets are in the inbox already")


def _insert_rows(tx: Transaction, rows: Sequence[dict[str, Any]]) -> set[PacketKey]:
    """Insert the rows whose number is free, and say which those were."""
    insert = upsert(tx, InboxPacket).on_conflict_do_nothing().returning(*_KEY)
    # Sorted, so that two replicas with the same repeats wait for each other and do not deadlock.
    inserted = tx.connection().execute(insert, sorted(rows, key=_key))
    return {(device_id, boot, seq) for device_id, boot, seq in inserted}


def _insert_new(tx: Transaction, rows: Sequence[dict[str, Any]]) -> dict[PacketKey, bytes]:
    """The digest of what is now stored under each number."""
    if not rows:
        return {}
    firsts = {_key(values): values for values in reversed(rows)}
    # Insert first and ask the ledger after. The other way round, a packet archived between
    # the two steps would be found in neither place and stored twice.
    inserted = _insert_rows(tx, list(firsts.values()))
    digests: dict[PacketKey, bytes] = {key: firsts[key]["digest"] for key in inserted}
    for chunk in in_chunks(list(firsts.keys() - inserted)):
        found = tx.execute(select(*_KEY, InboxPacket.digest).where(tuple_(*_KEY).in_(chunk)))
        digests |= {(device_id, boot, seq): digest for device_id, boot, seq, digest in found}
    archived = ledger.digests(tx, firsts)
    for chunk in in_chunks(list(inserted & archived.keys())):
        tx.execute(delete(InboxPacket).where(tuple_(*_KEY).in_(chunk)))
    if new := inserted - archived.keys():
        received_at = min(firsts[key]["received_at"] for key in new)
        urgent = {key[0] for key in new if not _is_streamed_live(firsts[key])}
        gathering = {device_id for device_id, _, _ in new} - urgent
        # In one order, so that two replicas do not deadlock.
        for is_urgent, devices in groupby(sorted(urgent | gathering), urgent.__contains__):
            due_at = received_at if is_urgent else received_at + LIVE_GATHERING
            work.mark_due(tx, work.Kind.PLACE, devices, due_at)
    return digests | archived


def _is_streamed_live(values: dict[str, Any]) -> bool:
    return bool(not values["event"] and values["last_us"] - values["t_us"] < LIVE_PACKET_US)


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


def _key(values: dict[str, Any]) -> PacketKey:
    return values["device_id"], values["boot"], values["seq"]
