"""Which boots streamed when, and which quarters new packets or a better clock make stale."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.motion.arm_use.gmac import WARM_UP_S
from homereach.store.arm_use import staleness
from homereach.store.clock import AHEAD_LIMIT, EARLIEST_US, Clock
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, InboxPacket, StreamBoot, StreamWindow
from homereach.times import to_epoch_us

# Packets gather for this long, so that a stream costs two computations a minute.
GATHERING = timedelta(seconds=30)
CLOCK_TOLERANCE_US = 500_000
_DRIFT_ALLOWANCE_US = 86_400_000_000


def clock_of(boot: StreamBoot) -> Clock:
    return Clock(boot.start_epoch_us, boot.drift, boot.clock_estimated)


def during(
    tx: Transaction, patient_id: str, from_epoch_us: int, until_epoch_us: int
) -> list[tuple[StreamBoot, int, int]]:
    """The boots that streamed then, each with that time on its own clock."""
    near = select(StreamBoot).where(
        StreamBoot.patient_id == patient_id,
        StreamBoot.start_epoch_us + StreamBoot.last_us >= from_epoch_us - _DRIFT_ALLOWANCE_US,
        StreamBoot.start_epoch_us + StreamBoot.first_us <= until_epoch_us + _DRIFT_ALLOWANCE_US,
    )
    spans = (
        (boot, clock_of(boot).t_us(from_epoch_us), clock_of(boot).t_us(until_epoch_us))
        for boot in tx.scalars(near)
    )
    return [(b, start, end) for b, start, end in spans if start <= b.last_us and b.first_us <= end]


def follow_clocks(
    tx: Transaction, device_id: str, clocks: Mapping[int, Clock], now: datetime
) -> None:
    """Move what was streamed before, wherever a boot's clock has changed enough to matter."""
    known = select(StreamBoot).filter_by(device_id=device_id).where(StreamBoot.boot.in_(clocks))
    for boot in tx.scalars(known.order_by(StreamBoot.patient_id)).all():
        old, new, ends_us = clock_of(boot), clocks[boot.boot], (boot.first_us, boot.last_us)
        shift_us = max(abs(new.epoch_us(at) - old.epoch_us(at)) for at in ends_us)
        if shift_us <= CLOCK_TOLERANCE_US and old.estimated == new.estimated:
            continue
        _set_clock(boot, new)
        starts = [*_quarters(old, *ends_us, now), *_quarters(new, *ends_us, now)]
        staleness.mark(tx, boot.patient_id, starts, now + GATHERING, samples_changed=True)
        if old.estimated and not new.estimated:
            _doubt_sessions(tx, boot.patient_id, *map(new.epoch_us, ends_us))


def note_packets(
    tx: Transaction, patient_id: str, packets: Sequence[InboxPacket], clock: Clock, now: datetime
) -> None:
    """The packets are of one boot. Those with an impossible time are archived and not counted."""
    latest_us = to_epoch_us(now + AHEAD_LIMIT)
    timely = [p for p in packets if EARLIEST_US <= clock.epoch_us(p.t_us) <= latest_us]
    if not (spanned := timely or (clock.estimated and packets)):
        return
    first_us, last_us = min(p.t_us for p in spanned), max(p.last_us for p in spanned)
    key = {"patient_id": patient_id, "device_id": packets[0].device_id, "boot": packets[0].boot}
    if (boot := tx.get(StreamBoot, key)) is None:
        boot = StreamBoot(**key, first_us=first_us, last_us=last_us)
        _set_clock(boot, clock)
        tx.add(boot)
    boot.first_us, boot.last_us = min(boot.first_us, first_us), max(boot.last_us, last_us)
    pinned = clock_of(boot)
    starts = {start for p in timely for start in _quarters(pinned, p.t_us, p.last_us, now)}
    staleness.mark(tx, patient_id, starts, now + GATHERING, samples_changed=True)


def _set_clock(boot: StreamBoot, clock: Clock) -> None:
    boot.start_epoch_us, boot.drift = clock.start_epoch_us, clock.drift
    boot.clock_estimated = clock.estimated


def _quarters(clock: Clock, first_us: int, last_us: int, now: datetime) -> range:
    """A sample also bears on the spacing of those before it, and on the filter after it."""
    from_us = max(clock.epoch_us(first_us), EARLIEST_US)
    until_us = min(clock.epoch_us(last_us), to_epoch_us(now + AHEAD_LIMIT))
    return staleness.quarters_over(from_us // 10**6 - 1, until_us // 10**6 + WARM_UP_S)


def _doubt_sessions(tx: Transaction, patient_id: str, from_us: int, until_us: int) -> None:
    """These were grouped while the stream's time was a guess; so marked, they are grouped anew."""
    overlapped = select(StreamWindow.session_id).where(
        StreamWindow.patient_id == patient_id,
        StreamWindow.until_epoch_us > from_us,
        StreamWindow.from_epoch_us < until_us,
    )
    sessions = update(ExerciseSession).where(ExerciseSession.id.in_(overlapped))
    tx.connection().execute(sessions.values(clock_estimated=True))
