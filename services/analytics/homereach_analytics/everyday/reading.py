"""A patient's streamed samples over some time, from wherever they are."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from sqlalchemy import select

from homereach.motion.arm_use.seconds import sound_samples
from homereach.motion.plausibility import is_in_g
from homereach.motion.units import GRAVITY_MS2, Floats
from homereach.protocol.packet import Packet, Samples
from homereach.store import inbox, work
from homereach.store.archive import Archive
from homereach.store.tables import InboxPacket, StreamBoot, StreamFile
from homereach.store.tracks import sample_times_s
from homereach_analytics.everyday import boots, files

_MISSING = np.full(3, np.nan)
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


def stretches(job: work.Job, archive: Archive, from_s: int, until_s: int) -> list[Stretch]:
    """Those with a true clock come first."""
    while True:
        found = _look(job, from_s, until_s)
        try:
            for boot, span_us, packets, names in found:
                for name in names:
                    packets += _own(archive.read(name), boot, *span_us)
        except FileNotFoundError:
            # A session may have taken the file back to the inbox just now.
            if [each[3] for each in _look(job, from_s, until_s)] == [each[3] for each in found]:
                raise
        else:
            return [each for boot, _, own, _ in found for each in _of_boot(boot, own, from_s)]


def _look(
    job: work.Job, from_s: int, until_s: int
) -> list[tuple[StreamBoot, list[int], list[Packet], list[str]]]:
    """For each boot: the span on its clock, its packets in the inbox, and its files."""
    with job.database.reading() as tx:
        if tx.get_bind().dialect.name == "postgresql":
            # Or a packet that is moved between two queries is missed. SQLite always reads so.
            tx.connection(execution_options={"isolation_level": "REPEATABLE READ"})
        found = []
        for boot, *span_us in boots.during(tx, job.subject, from_s * 10**6, until_s * 10**6):
            ids = tx.scalars(select(InboxPacket.id).where(files.in_inbox(boot, *span_us))).all()
            names = tx.scalars(select(StreamFile.name).where(files.holding(boot, *span_us)))
            found.append((boot, span_us, [r.packet for r in inbox.load(tx, ids)], sorted(names)))
    return sorted(
        found, key=lambda each: (each[0].clock_estimated, each[0].device_id, each[0].boot)
    )


def _own(
    archived: list[inbox.Received], boot: StreamBoot, from_us: int, until_us: int
) -> Iterator[Packet]:
    for received in archived:
        packet = received.packet
        is_own = received.key[:2] == (boot.device_id, boot.boot) and files.is_everyday(packet)
        if is_own and packet.last_us >= from_us and packet.t_us <= until_us:
            yield packet


def _of_boot(boot: StreamBoot, packets: list[Packet], origin_s: int) -> Iterator[Stretch]:
    clock = boots.clock_of(boot)
    runs: defaultdict[tuple[str, float], list[tuple[float, Samples]]] = defaultdict(list)
    for packet in sorted(packets, key=lambda each: (each.t_us, each.seq)):
        if samples := packet.samples:
            start_s = (clock.epoch_us(packet.t_us) - origin_s * 10**6) / 1e6
            runs[samples.sensor, samples.rate_hz].append((start_s, samples))
    for (sensor, rate_hz), own in sorted(runs.items(), reverse=True):
        blocks = [samples for _, samples in own]
        time_s = sample_times_s(np.array([start_s for start_s, _ in own]), blocks)
        time_s, acc = sound_samples(time_s, np.concatenate([_acc(block) for block in blocks]))
        if is_in_g(time_s[:_ENOUGH_FOR_A_UNIT], acc[:_ENOUGH_FOR_A_UNIT], None):
            acc = acc * GRAVITY_MS2
        yield Stretch(boot.device_id, sensor, clock.estimated, rate_hz, time_s, acc)


def _acc(block: Samples) -> Floats:
    signal = block.signals.get("acc")
    return signal.in_si_units() if signal else np.broadcast_to(_MISSING, (len(block), 3))
