"""Patients' streamed samples over some time, from wherever they are."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select

from homereach.motion.arm_use.seconds import first_row_of, sound_samples
from homereach.motion.plausibility import is_in_g
from homereach.motion.units import GRAVITY_MS2, Floats
from homereach.protocol import binary_form
from homereach.protocol.packet import Packet, Samples, Signal
from homereach.protocol.skimming import skim
from homereach.store import inbox
from homereach.store.archive import Archive
from homereach.store.bulk import as_table, for_each
from homereach.store.database import Database
from homereach.store.tables import InboxPacket, StreamBoot, StreamFile
from homereach.store.tracks import sample_times_s
from homereach_analytics.everyday import boots, files

_ENOUGH_FOR_A_UNIT = 5000  # samples


@dataclass(frozen=True)
class Bookmark:
    """The last second of a sensor's stream that is done. The next turn reads on from its start."""

    device_id: str
    boot: int
    rate_hz: float
    epoch_s: int
    is_in_g: bool
    gmac_state: list[Any]  # before that second


@dataclass(frozen=True)
class Wanted:
    patient_id: str
    from_epoch_s: int
    until_epoch_s: int
    bookmarks: Mapping[str, Bookmark] = field(default_factory=dict)  # by sensor

    def span_us(self, boot: StreamBoot) -> tuple[int, int] | None:
        source = boot.device_id, boot.boot
        own = (b.epoch_s for b in self.bookmarks.values() if (b.device_id, b.boot) == source)
        # A packet's last sample may be spread into the next second.
        from_s = min(own, default=self.from_epoch_s + 1) - 1
        return boots.span_of(boot, from_s * 10**6, self.until_epoch_s * 10**6)

    def bookmark_of(self, boot: StreamBoot, sensor: str, rate_hz: float) -> Bookmark | None:
        mark, run = self.bookmarks.get(sensor), (boot.device_id, boot.boot, rate_hz)
        return mark if mark and (mark.device_id, mark.boot, mark.rate_hz) == run else None


@dataclass(frozen=True, eq=False)
class Stretch:
    """One sensor's sound samples from one boot, at one rate."""

    device_id: str
    boot: int
    sensor: str
    clock_estimated: bool
    rate_hz: float
    time_s: Floats  # since the start of what was asked for
    acc: Floats
    was_in_g: bool
    last_packet_s: float  # the spacing from here on is not settled until the next one comes
    bookmark: Bookmark | None  # at which it begins


@dataclass(slots=True)
class _Block:
    """Of a packet, only its acceleration: a turn reads thousands."""

    t_us: int
    seq: int
    sensor: str
    rate_hz: float
    dt_us: NDArray[np.int64] | None
    acc: NDArray[Any]  # x, y and z in turn
    scale: float

    def __len__(self) -> int:
        return len(self.acc) // 3


@dataclass(frozen=True)
class _Found:
    wanted: Wanted
    boot: StreamBoot
    span_us: tuple[int, int]
    blocks: list[_Block] = field(default_factory=list)
    files: list[str] = field(default_factory=list)


def stretches(
    database: Database, archive: Archive, wanted: Sequence[Wanted]
) -> dict[str, list[Stretch]]:
    """By patient. Those with a true clock come first."""
    by_patient: dict[str, list[Stretch]] = {each.patient_id: [] for each in wanted}
    for found in _read(database, archive, wanted) if wanted else ():
        by_patient[found.wanted.patient_id] += _of_boot(found.boot, found.blocks, found.wanted)
    return by_patient


def _read(database: Database, archive: Archive, wanted: Sequence[Wanted]) -> list[_Found]:
    while True:
        found = _look(database, wanted)
        try:
            for each in found:
                for name in each.files:
                    each.blocks.extend(_own(archive.read(name), each.boot, *each.span_us))
        except FileNotFoundError:
            # A session may have taken the file back to the inbox just now.
            if [each.files for each in _look(database, wanted)] == [each.files for each in found]:
                raise
        else:
            return found


def _look(database: Database, wanted: Sequence[Wanted]) -> list[_Found]:
    """Each boot's packets in the inbox, and the names of its files."""
    from_us = min(each.from_epoch_s for each in wanted) * 10**6
    until_us = max(each.until_epoch_s for each in wanted) * 10**6
    with database.snapshot() as tx:  # or a packet that is moved between two queries is missed
        near = boots.near(tx, [each.patient_id for each in wanted], from_us, until_us)
        found = [
            _Found(each, boot, span_us)
            for each in wanted
            for boot in sorted(
                near[each.patient_id], key=attrgetter("clock_estimated", "device_id", "boot")
            )
            if (span_us := each.span_us(boot))
        ]
        rows = [
            (place, each.boot.patient_id, each.boot.device_id, each.boot.boot, *each.span_us)
            for place, each in enumerate(found)
        ]
        spans = as_table(
            tx, rows, place=int, patient_id=str, device_id=str, boot=int, from_us=int, until_us=int
        )
        span = spans.c, spans.c.from_us, spans.c.until_us
        in_inbox = select(spans.c.place, InboxPacket.payload).where(files.in_inbox(*span))
        for place, payload in tx.connection().execute(for_each(tx, spans, in_inbox)).all():
            found[place].blocks.append(_block_in(payload))
        in_files = select(spans.c.place, StreamFile.name).where(files.holding(*span))
        for place, name in sorted(tx.connection().execute(for_each(tx, spans, in_files))):
            found[place].files.append(name)
    return found


def _own(
    archived: list[inbox.Received], boot: StreamBoot, from_us: int, until_us: int
) -> Iterator[_Block]:
    for received in archived:
        packet = received.packet
        is_own = received.key[:2] == (boot.device_id, boot.boot) and files.is_everyday(packet)
        if is_own and packet.last_us >= from_us and packet.t_us <= until_us:
            yield _block_of(packet)


def _block_in(payload: bytes) -> _Block:
    skimmed = skim(payload)
    if skimmed is None or (scale := skimmed.layout.acc_scale) is None:
        return _block_of(binary_form.decode(payload))
    _, seq, t_us, _, _, _, layout, counts_at = skimmed
    counts = np.frombuffer(payload, "<i2", 3 * layout.count, counts_at)
    return _Block(t_us, seq, layout.sensor, layout.rate_hz, None, counts, scale)


def _block_of(packet: Packet) -> _Block:
    samples = cast(Samples, packet.samples)
    acc = samples.signals.get("acc") or Signal(np.full((len(samples), 3), np.nan))
    spacing = samples.sensor, samples.rate_hz, samples.dt_us
    return _Block(packet.t_us, packet.seq, *spacing, acc.values.ravel(), acc.scale)


def _of_boot(boot: StreamBoot, blocks: list[_Block], wanted: Wanted) -> Iterator[Stretch]:
    clock, origin_s, runs = boots.clock_of(boot), wanted.from_epoch_s, defaultdict(list)
    for block in sorted(blocks, key=attrgetter("t_us", "seq")):
        runs[block.sensor, block.rate_hz].append(block)
    for (sensor, rate_hz), own in sorted(runs.items(), reverse=True):
        starts_s = np.array([(clock.epoch_us(each.t_us) - origin_s * 10**6) / 1e6 for each in own])
        scales = np.repeat([each.scale for each in own], [len(each.acc) for each in own])
        with np.errstate(over="ignore", invalid="ignore"):
            acc = (np.concatenate([each.acc for each in own]) * scales).reshape(-1, 3)
        time_s, acc = sound_samples(sample_times_s(starts_s, own), acc)
        if mark := wanted.bookmark_of(boot, sensor, rate_hz):
            rows, in_g = slice(first_row_of(mark.epoch_s - origin_s, time_s), None), mark.is_in_g
            time_s, acc = time_s[rows], acc[rows]
        else:
            in_g = is_in_g(time_s[:_ENOUGH_FOR_A_UNIT], acc[:_ENOUGH_FOR_A_UNIT], None)
        samples = rate_hz, time_s, acc * GRAVITY_MS2 if in_g else acc, in_g
        source = boot.device_id, boot.boot, sensor, clock.estimated
        yield Stretch(*source, *samples, float(starts_s[-1]), mark)
