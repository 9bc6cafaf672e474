"""A patient's streamed samples over some time, from wherever they are."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select

from homereach.motion.arm_use.seconds import sound_samples
from homereach.motion.plausibility import is_in_g
from homereach.motion.units import GRAVITY_MS2, Floats
from homereach.protocol import binary_form
from homereach.protocol.packet import Packet, Samples, Signal
from homereach.protocol.skimming import skim
from homereach.store import inbox, work
from homereach.store.archive import Archive
from homereach.store.tables import InboxPacket, StreamBoot, StreamFile
from homereach.store.tracks import sample_times_s
from homereach_analytics.everyday import boots, files

_ENOUGH_FOR_A_UNIT = 5000  # samples


@dataclass(frozen=True, eq=False)
class Stretch:
    """One sensor's sound samples from one boot, at one rate."""

    device_id: str
    sensor: str
    clock_estimated: bool
    rate_hz: float
    time_s: Floats  # since the start of what was asked for
    acc: Floats


@dataclass(slots=True)
class _Block:
    """Of a packet, only its acceleration: a patient's turn reads well over a thousand."""

    t_us: int
    seq: int
    sensor: str
    rate_hz: float
    dt_us: NDArray[np.int64] | None
    acc: NDArray[Any]  # x, y and z in turn
    scale: float

    def __len__(self) -> int:
        return len(self.acc) // 3


def stretches(job: work.Job, archive: Archive, from_s: int, until_s: int) -> list[Stretch]:
    """Those with a true clock come first."""
    while True:
        found = _look(job, from_s, until_s)
        try:
            for boot, span_us, blocks, names in found:
                for name in names:
                    blocks += _own(archive.read(name), boot, *span_us)
        except FileNotFoundError:
            # A session may have taken the file back to the inbox just now.
            if [each[3] for each in _look(job, from_s, until_s)] == [each[3] for each in found]:
                raise
        else:
            return [each for boot, _, own, _ in found for each in _of_boot(boot, own, from_s)]


def _look(
    job: work.Job, from_s: int, until_s: int
) -> list[tuple[StreamBoot, list[int], list[_Block], list[str]]]:
    """For each boot: the span on its clock, its packets in the inbox, and its files."""
    with job.database.snapshot() as tx:  # or a packet that is moved between two queries is missed
        found = []
        for boot, *span_us in boots.during(tx, job.subject, from_s * 10**6, until_s * 10**6):
            in_inbox = select(InboxPacket.payload).where(files.in_inbox(boot, *span_us))
            payloads = tx.connection().scalars(in_inbox).all()
            names = tx.scalars(select(StreamFile.name).where(files.holding(boot, *span_us)))
            found.append((boot, span_us, list(map(_block_in, payloads)), sorted(names)))
    return sorted(
        found, key=lambda each: (each[0].clock_estimated, each[0].device_id, each[0].boot)
    )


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


def _of_boot(boot: StreamBoot, blocks: list[_Block], origin_s: int) -> Iterator[Stretch]:
    clock, runs = boots.clock_of(boot), defaultdict(list)
    for block in sorted(blocks, key=attrgetter("t_us", "seq")):
        runs[block.sensor, block.rate_hz].append(block)
    for (sensor, rate_hz), own in sorted(runs.items(), reverse=True):
        starts_s = np.array([(clock.epoch_us(each.t_us) - origin_s * 10**6) / 1e6 for each in own])
        scales = np.repeat([each.scale for each in own], [len(each.acc) for each in own])
        with np.errstate(over="ignore", invalid="ignore"):
            acc = (np.concatenate([each.acc for each in own]) * scales).reshape(-1, 3)
        time_s, acc = sound_samples(sample_times_s(starts_s, own), acc)
        if is_in_g(time_s[:_ENOUGH_FOR_A_UNIT], acc[:_ENOUGH_FOR_A_UNIT], None):
            acc = acc * GRAVITY_MS2
        yield Stretch(boot.device_id, sensor, clock.estimated, rate_hz, time_s, acc)
