"""The memory of packets that have left the inbox: their numbers, and a digest of each."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import FromClause, and_, delete, insert, select, tuple_, update

from homereach.protocol.messages import ranges
from homereach.store.among import among
from homereach.store.bulk import as_table, for_each
from homereach.store.database import Transaction
from homereach.store.tables import ArchivedRun, InboxPacket, Stage

PacketKey = tuple[str, int, int]
"""Device, boot and seq."""

DIGEST_BYTES = 8


def digest(payload: bytes) -> bytes:
    return hashlib.blake2b(payload, digest_size=DIGEST_BYTES).digest()


def digests_in_inbox(tx: Transaction, keys: Collection[PacketKey]) -> dict[PacketKey, bytes]:
    """Of those among the keys that are in the inbox."""
    wanted, row = _as_spans(tx, keys), InboxPacket
    within = and_(
        row.device_id == wanted.c.device_id,
        row.boot == wanted.c.boot,
        row.seq.between(wanted.c.first_seq, wanted.c.last_seq),
    )
    found = for_each(tx, wanted, select(row.device_id, row.boot, row.seq, row.digest).where(within))
    return {(device_id, boot, seq): kept for device_id, boot, seq, kept in tx.execute(found)}


def digests_in_archive(tx: Transaction, keys: Collection[PacketKey]) -> dict[PacketKey, bytes]:
    wanted, run = _as_spans(tx, keys), ArchivedRun
    overlaps = and_(
        run.device_id == wanted.c.device_id,
        run.boot == wanted.c.boot,
        run.last_seq >= wanted.c.first_seq,
        run.first_seq <= wanted.c.last_seq,
    )
    runs = select(wanted, run.first_seq, run.last_seq, run.digests).where(overlaps)
    runs = for_each(tx, wanted, runs)
    found = {}
    for device_id, boot, first, last, run_first, run_last, digests in tx.execute(runs):
        for seq in range(max(first, run_first), min(last, run_last) + 1):
            at = (seq - run_first) * DIGEST_BYTES
            found[device_id, boot, seq] = digests[at : at + DIGEST_BYTES]
    return found


def move_out_of_inbox(
    tx: Transaction, ids: Collection[int], archive_file: str | None, only_at: Stage | None = None
) -> set[PacketKey]:
    """Call this only once the packets are safe elsewhere. Gives those that it moved."""
    if not ids:
        return set()
    columns = (InboxPacket.device_id, InboxPacket.boot, InboxPacket.seq, InboxPacket.digest)
    rows = delete(InboxPacket).where(among(InboxPacket.id, ids)).returning(*columns)
    if only_at:
        rows = rows.filter_by(stage=only_at)
    moved = {
        (device_id, boot, seq): digest
        for device_id, boot, seq, digest in tx.connection().execute(rows).all()
    }
    if moved:
        tx.execute(insert(ArchivedRun), _runs(moved, archive_file))
    return set(moved)


def forget_file(tx: Transaction, archive_file: str) -> None:
    """For packets that have gone back to the inbox."""
    tx.execute(delete(ArchivedRun).where(ArchivedRun.archive_file == archive_file))


def keep_without_file(tx: Transaction, archive_file: str) -> None:
    """For samples past their retention: a repeat of one must still not be counted again."""
    tx.execute(update(ArchivedRun).filter_by(archive_file=archive_file).values(archive_file=None))


def count_missing(tx: Transaction, device_id: str, boot: int, first_seq: int, last_seq: int) -> int:
    """How many of these numbers are neither in the inbox nor archived."""
    in_inbox = select(InboxPacket.seq).where(
        tuple_(InboxPacket.device_id, InboxPacket.boot) == (device_id, boot),
        InboxPacket.seq.between(first_seq, last_seq),
    )
    runs = select(ArchivedRun.first_seq, ArchivedRun.last_seq).where(
        tuple_(ArchivedRun.device_id, ArchivedRun.boot) == (device_id, boot),
        ArchivedRun.last_seq >= first_seq,
        ArchivedRun.first_seq <= last_seq,
    )
    present = set(tx.scalars(in_inbox))
    for first, last in tx.execute(runs):
        present.update(range(max(first, first_seq), min(last, last_seq) + 1))
    return last_seq - first_seq + 1 - len(present)


def _runs(moved: Mapping[PacketKey, bytes], archive_file: str | None) -> list[dict[str, object]]:
    return [
        {
            "device_id": device_id,
            "boot": boot,
            "first_seq": first,
            "last_seq": last,
            "digests": b"".join(moved[device_id, boot, seq] for seq in range(first, last + 1)),
            "archive_file": archive_file,
        }
        for (device_id, boot), seqs in _seqs_by_boot(moved).items()
        for first, last in ranges(seqs)
    ]


def _as_spans(tx: Transaction, keys: Iterable[PacketKey]) -> FromClause:
    spans = [(*boot, *span) for boot, seqs in _seqs_by_boot(keys).items() for span in ranges(seqs)]
    return as_table(tx, spans, device_id=str, boot=int, first_seq=int, last_seq=int)


def _seqs_by_boot(keys: Iterable[PacketKey]) -> dict[tuple[str, int], list[int]]:
    seqs = defaultdict(list)
    for device_id, boot, seq in keys:
        seqs[device_id, boot].append(seq)
    return seqs
