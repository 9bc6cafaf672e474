"""A file's clean samples as the packets that a device would have sent."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import Any
from uuid import UUID

import numpy as np

from homereach.motion.recording import Track
from homereach.motion.units import Floats
from homereach.protocol.packet import (
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    SENSORS,
    Packet,
    Samples,
    Signal,
)
from homereach.store.base import new_id
from homereach.store.inbox import Received
from homereach.times import to_epoch_us

PACKET_S = 10  # short, so that a session can take its share of everyday wear
MOST_SAMPLES_A_PACKET = 5000
# Far below what any worn sensor resolves. Whole numbers take a third of the room in the archive.
STEP = {"acc": 1e-5, "gyr": 1e-6}


@dataclass
class Packer:
    """Times count from the first sample, which was at `origin_s` on the file's clock."""

    origin_s: float
    started_at: datetime
    received_at: datetime
    session: UUID | None
    device_id: str = field(default_factory=new_id)
    assignment: str = field(default_factory=new_id)
    last_us: int = 0
    _sent: Counter[int] = field(default_factory=Counter)

    @property
    def start_epoch_us(self) -> int:
        return to_epoch_us(self.started_at) // 1000 * 1000  # packets tell it in milliseconds

    def event(self, name: str, t_us: int, **details: str | None) -> Received:
        fields = {"event": name} | {key: value for key, value in details.items() if value}
        return self._next(0, t_us, fields=fields)

    def samples(self, tracks: Mapping[str, Track]) -> Iterator[Received]:
        for sensor, track in tracks.items():
            # A boot for each everyday sensor, so that a stretch of it has no number missing.
            boot = 0 if self.session else SENSORS.index(sensor)
            t_us = np.round((track.time_s - self.origin_s) * 1e6).astype(np.int64)
            rate_hz = float(np.clip(track.rate_hz, MIN_RATE_HZ, MAX_RATE_HZ))
            for rows in _packets_of(t_us):
                signals = {name: _signal(name, own[rows]) for name, own in track.signals.items()}
                samples = Samples(sensor, rate_hz, signals, t_us[rows] - t_us[rows.start])
                yield self._next(boot, int(t_us[rows.start]), samples=samples)
            self.last_us = max(self.last_us, int(t_us[-1]))

    def _next(self, boot: int, t_us: int, **content: Any) -> Received:
        seq, utc_ms = self._sent[boot], None if t_us else self.start_epoch_us // 1000
        self._sent[boot] += 1
        packet = Packet(boot, seq, t_us, utc_ms, self.assignment, self.session, **content)
        return Received(self.device_id, packet, self.received_at)


def _packets_of(t_us: np.ndarray) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(t_us // (PACKET_S * 10**6))) + 1
    for start, stop in pairwise([0, *edges.tolist(), len(t_us)]):
        for first in range(start, stop, MOST_SAMPLES_A_PACKET):
            yield slice(first, min(first + MOST_SAMPLES_A_PACKET, stop))


def _signal(name: str, values: Floats) -> Signal:
    if name in STEP and np.isfinite(values).all():
        return Signal(np.round(values / STEP[name]).astype(np.int32), STEP[name])
    return Signal(values)
