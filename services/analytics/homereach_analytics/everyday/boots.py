"""Which boots streamed when, and which quarters new packets or a better clock make stale."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Protocol

from sqlalchemy import select, update

from homereach.motion.arm_use.gmac import WARM_UP_S
from homereach.store.among import among
from homereach.store.arm_use import staleness
from homereach.store.bulk import of_sources
from homereach.store.clock import AHEAD_LIMIT, EARLIEST_US, Clock, Source
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, StreamBoot, StreamWindow
from homereach.times import to_epoch_us

CLOCK_TOLERANCE_US = 500_000
_DRIFT_ALLOWANCE_US = 86_400_000_000


def clock_of(boot: StreamBoot) -> Clock:
    return Clock(boot.start_epoch_us, boot.drift, boot.clock_estimated)


def during(
    tx: Transaction, patient_id: str, from_epoch_us: int, until_epoch_us: int
) -> list[tuple[StreamBoot, int, int]]:
    """The boots that streamed then, each with that time on its own clock."""
    found = near(tx, [patient_id], from_epoch_us, until_epoch_us)[patient_id]
    spans = ((boot, span_of(boot, from_epoch_us, until_epoch_us)) for boot in found)
    return [(boot, *span_us) for boot, span_us in spans if span_us]


def near(
    tx: Transaction, patient_ids: Iterable[str], from_epoch_us: int, until_epoch_us: int
) -> defaultdict[str, list[StreamBoot]]:
    """By patient, the boots that may have streamed then."""
    rows = select(StreamBoot).where(
        among(StreamBoot.patient_id, patient_ids),
        StreamBoot.start_epoch_us + StreamBoot.last_us >= from_epoch_us - _DRIFT_ALLOWANCE_US,
        StreamBoot.start_epoch_us + StreamBoot.first_us <= until_epoch_us + _DRIFT_ALLOWANCE_US,
    )
    found = defaultdict(list)
    for boot in tx.scalars(rows):
        found[boot.patient_id].append(boot)
    return found


def span_of(boot: StreamBoot, from_epoch_us: int, until_epoch_us: int) -> tuple[int, int] | None:
    """That time on the boot's own clock, if it streamed then."""
    from_us, until_us = map(clock_of(boot).t_us, (from_epoch_us, until_epoch_us))
    return (from_us, until_us) if from_us <= boot.last_us and boot.first_us <= until_us else None


class Span(Protocol):
    """Of a packet, on its boot's clock."""

    @property
    def t_us(self) -> int: ...
    @property
    def last_us(self) -> int: ...


def note(
    tx: Transaction,
    streamed: Mapping[tuple[str, Source], Sequence[Span]],
    clocks: Mapping[Source, Clock],
    now: datetime,
) -> dict[str, dict[int, int]]:
    """Take in new packets, by patient and boot, and new clocks. Gives what to mark as stale."""
    stale: defaultdict[str, dict[int, int]] = defaultdict(dict)
    rows = tx.scalars(select(StreamBoot).where(of_sources(tx, StreamBoot, clocks)))
    known = {(boot.patient_id, (boot.device_id, boot.boot)): boot for boot in rows}
    for (patient_id, source), earlier in known.items():
        if starts := _follow(tx, earlier, clocks[source], now):
            stale[patient_id] |= dict.fromkeys(starts, staleness.ANY_SAMPLE)
    from_us, until_us = EARLIEST_US, to_epoch_us(now + AHEAD_LIMIT)
    for (patient_id, source), packets in streamed.items():
        # Packets with an impossible time are archived and not counted.
        clock, own_stale = clocks[source], stale[patient_id]
        timely = [p for p in packets if from_us <= clock.epoch_us(p.t_us) <= until_us]
        if not (spanned := timely or (clock.estimated and packets)):
            continue
        first_us, last_us = min(p.t_us for p in spanned), max(p.last_us for p in spanned)
        if (boot := known.get((patient_id, source))) is None:
            key = {"patient_id": patient_id, "device_id": source[0], "boot": source[1]}
            tx.add(boot := StreamBoot(**key, first_us=first_us, last_us=last_us))
            _set_clock(boot, clock)
        boot.first_us, boot.last_us = min(boot.first_us, first_us), max(boot.last_us, last_us)
        pinned = clock_of(boot)
        for packet in timely:
            first_s = pinned.epoch_us(packet.t_us) // 10**6
            for start_s in _quarters(pinned, packet.t_us, packet.last_us, until_us):
                own_stale[start_s] = min(first_s, own_stale.get(start_s, first_s))
    return stale


def _follow(tx: Transaction, boot: StreamBoot, new: Clock, now: datetime) -> list[int]:
    """Move what was streamed before, if the boot's clock has changed enough to matter."""
    old, ends_us = clock_of(boot), (boot.first_us, boot.last_us)
    shift_us = max(abs(new.epoch_us(at) - old.epoch_us(at)) for at in ends_us)
    if shift_us <= CLOCK_TOLERANCE_US and old.estimated == new.estimated:
        return []
    _set_clock(boot, new)
    if old.estimated and not new.estimated:
        _doubt_sessions(tx, boot.patient_id, *map(new.epoch_us, ends_us))
    latest_us = to_epoch_us(now + AHEAD_LIMIT)
    return [*_quarters(old, *ends_us, latest_us), *_quarters(new, *ends_us, latest_us)]


def _set_clock(boot: StreamBoot, clock: Clock) -> None:
    boot.start_epoch_us, boot.drift = clock.start_epoch_us, clock.drift
    boot.clock_estimated = clock.estimated


def _quarters(clock: Clock, first_us: int, last_us: int, latest_us: int) -> range:
    """A sample also bears on the spacing of those before it, and on the filter after it."""
    from_us = max(clock.epoch_us(first_us), EARLIEST_US)
    until_us = min(clock.epoch_us(last_us), latest_us)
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
