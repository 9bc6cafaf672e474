"""Moving the hours that are over from the inbox to the archive."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import and_, select, tuple_

from homereach.store import inbox, ledger, work
from homereach.store.archive import Archive
from homereach.store.bulk import as_table
from homereach.store.clock import as_datetime
from homereach.store.database import Transaction
from homereach.store.tables import InboxPacket, Stage, StreamBoot
from homereach.times import to_epoch_us
from homereach_analytics import pacing
from homereach_analytics.everyday import boots, files

# By then the next hour's first quarter, whose filter warms up on this one, is done as well.
AFTER_ITS_END = timedelta(minutes=20)
SPREAD_S = 2400  # or every patient's hour would be archived at once, and results would wait
QUIET = timedelta(minutes=2)  # so that a backlog on its way makes few files
LONGEST_STAY = timedelta(hours=3)  # for packets whose time lies ahead
PACKETS_A_FILE, SAMPLES_A_FILE = 10_000, 1_000_000

_HOUR_US = 3_600_000_000
_LONGEST_FILE_US = 24 * _HOUR_US
_ROW = (InboxPacket.id, InboxPacket.t_us, InboxPacket.samples, InboxPacket.received_at)
_SOURCE = InboxPacket.device_id, InboxPacket.boot
_FIRSTS = (
    select(InboxPacket.patient_id, *_SOURCE, InboxPacket.t_us, InboxPacket.received_at, StreamBoot)
    .select_from(InboxPacket)
    .outerjoin(
        StreamBoot,
        and_(
            StreamBoot.patient_id == InboxPacket.patient_id,
            StreamBoot.device_id == InboxPacket.device_id,
            StreamBoot.boot == InboxPacket.boot,
        ),
    )
)
_LATER = InboxPacket.__table__.alias("later")


class _TakenError(Exception):
    """A session took some of the packets meanwhile."""


def waiting(tx: Transaction, patient_ids: Sequence[str]) -> defaultdict[str, list[Any]]:
    """Each patient's first packet of each boot, found boot by boot so as not to read the others."""
    found, later = defaultdict(list), _LATER.c
    rows: Sequence[Any] = [(patient_id, "", 0) for patient_id in patient_ids]
    while rows:
        after = as_table(tx, [row[:3] for row in rows], patient_id=str, device_id=str, boot=int)
        first = select(later.id).where(
            later.patient_id == after.c.patient_id,
            later.stage == Stage.EVERYDAY,
            tuple_(later.device_id, later.boot) > tuple_(after.c.device_id, after.c.boot),
        )
        first = first.order_by(later.device_id, later.boot, later.t_us).limit(1).correlate(after)
        ids = select(first.scalar_subquery()).select_from(after)
        rows = tx.execute(_FIRSTS.where(InboxPacket.id.in_(ids))).all()
        for row in rows:
            found[row.patient_id].append(row)
    return found


def archive_next(job: work.Job, archive: Archive, firsts: Sequence[Any]) -> datetime | None:
    """Write one file if one of those that are `waiting` is ready, and say when to look again."""
    looks = []
    for _, device_id, boot, first_us, arrived_at, streamed in firsts:
        ready_at, before_us = _hours_over(job, streamed, first_us, arrived_at)
        if ready_at <= job.now:
            with job.database.reading() as tx:
                rows, is_full = _oldest(tx, job.subject, (device_id, boot), first_us, before_us)
                if rows and not is_full:
                    ready_at = max(row.received_at for row in rows) + QUIET
                ids = [row.id for row in rows]
                packets = inbox.load(tx, ids) if ready_at <= job.now else []
            if packets:
                _move(job, archive, ids, packets)
                return job.now
        looks.append(ready_at)
    return min(looks, default=None)


def _hours_over(
    job: work.Job, boot: StreamBoot | None, first_us: int, arrived_at: datetime
) -> tuple[datetime, int]:
    """When the boot's first waiting hour is over, and up to which `t_us` hours are over now."""
    overdue_at, all_us = arrived_at + LONGEST_STAY, first_us + _LONGEST_FILE_US
    if boot is None:
        return overdue_at, all_us
    clock = boots.clock_of(boot)
    wait = AFTER_ITS_END + timedelta(seconds=pacing.own_second(job.subject, SPREAD_S))
    open_from_us = clock.t_us(to_epoch_us(job.now - wait) // _HOUR_US * _HOUR_US)
    if first_us < open_from_us:
        return job.now, min(open_from_us, all_us)
    hour_end = as_datetime((clock.epoch_us(first_us) // _HOUR_US + 1) * _HOUR_US)
    return min(hour_end + wait, overdue_at), all_us


def _oldest(
    tx: Transaction, patient_id: str, source: tuple[str, int], first_us: int, before_us: int
) -> tuple[Sequence[Any], bool]:
    """As many packets as a file takes, and whether that limit was reached."""
    own = select(*_ROW).filter_by(
        patient_id=patient_id, stage=Stage.EVERYDAY, device_id=source[0], boot=source[1]
    )
    own = own.where(InboxPacket.t_us.between(first_us, before_us - 1)).order_by(InboxPacket.t_us)
    rows, samples = tx.execute(own.limit(PACKETS_A_FILE)).all(), 0
    for count, row in enumerate(rows, start=1):
        if (samples := samples + row.samples) >= SAMPLES_A_FILE:
            return rows[:count], True
    return rows, len(rows) == PACKETS_A_FILE


def _move(
    job: work.Job, archive: Archive, ids: Sequence[int], packets: Sequence[inbox.Received]
) -> None:
    name = archive.write(f"everyday/{job.subject}", packets)
    try:
        with job.writing() as tx:
            moved = ledger.move_out_of_inbox(tx, ids, name, only_at=Stage.EVERYDAY)
            if moved != {received.key for received in packets}:
                raise _TakenError
            files.enter(tx, name, job.subject, packets, job.now, of_session=False)
    except (_TakenError, work.LeaseLostError):
        archive.remove(name)
