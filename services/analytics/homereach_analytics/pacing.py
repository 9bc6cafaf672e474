"""When a device that sends without a pause has its next turn.

A turn costs the same for one packet as for a minute's, here and in all that follows from it.
"""

import zlib
from datetime import datetime, timedelta

from sqlalchemy import exists, select

from homereach.store import work
from homereach.store.database import Database
from homereach.store.tables import Assignment, InboxPacket, Stage, Work
from homereach.times import from_epoch_us, to_epoch_us

PERIOD_S = 45
TURNS_A_SUM = 13  # nearly ten minutes: goals and alerts look at whole days
LONGEST_PAUSE = timedelta(seconds=15)
TIME_TO_PLACE = timedelta(seconds=3)


def own_second(subject: str, period_s: int) -> int:
    """Always the same one, and evenly spread over the subjects."""
    return zlib.crc32(subject.encode()) % period_s


def next_turn(patient_or_device_id: str, heard_at: datetime, now: datetime) -> datetime:
    """A patient's devices have their turns together."""
    return turn_after(patient_or_device_id, min(now, heard_at + LONGEST_PAUSE))


def turn_after(patient_or_device_id: str, at: datetime) -> datetime:
    return _next(own_second(patient_or_device_id, PERIOD_S), PERIOD_S, at)


def summing_up_after(patient_id: str, at: datetime) -> datetime:
    """Spread out like the turns, and the same for those who share them."""
    return _next(own_second(patient_id, PERIOD_S) * TURNS_A_SUM, PERIOD_S * TURNS_A_SUM, at)


def _next(second: int, period_s: int, after: datetime) -> datetime:
    soonest_s = to_epoch_us(after) // 10**6 + 1
    return from_epoch_us((soonest_s + (second - soonest_s) % period_s) * 10**6)


def give_turn_by(database: Database, patient_id: str, at: datetime) -> None:
    """Brings the next turn of the patient's devices forward to that moment, if it is later."""
    worn = select(Assignment.device_id).filter_by(patient_id=patient_id, ended_at=None)
    with database.writing() as tx:
        work.mark_due(tx, work.Kind.PLACE, tx.scalars(worn).all(), at)


def hurry(job: work.Job, arrived_by: datetime) -> bool:
    """Whether any device of the patient was holding back packets. Its turn is then now."""
    has_packets = exists().where(
        InboxPacket.device_id == Work.subject,
        InboxPacket.stage == Stage.NEW,
        InboxPacket.received_at <= arrived_by,
    )
    later = select(Work.subject).where(
        Work.kind == work.Kind.PLACE,
        Work.subject.in_(select(Assignment.device_id).filter_by(patient_id=job.subject)),
        Work.due_at > job.now,
        Work.failures == 0,
        has_packets,
    )
    with job.database.reading() as tx:
        device_ids = tx.scalars(later).all()
    if device_ids:
        # Not under the job's lock, which placing takes after that of a device.
        with job.database.writing() as tx:
            work.mark_due(tx, work.Kind.PLACE, device_ids, job.now)
    return bool(device_ids)
