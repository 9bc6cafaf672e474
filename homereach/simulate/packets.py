"""From a recording to the packets that a wearable would send."""

import itertools
import secrets
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

import numpy as np

from homereach.motion.recording import Recording, Track
from homereach.motion.units import Floats
from homereach.protocol.packet import SESSION_END, SESSION_START, Packet, Samples, Signal
from homereach.times import to_epoch_us

# A count of a 16-bit chip at ±16 g and ±2000°/s.
COUNT_SCALES = {"acc": 16 * 9.80665 / 2**15, "gyr": float(np.radians(2000)) / 2**15}


class Boot:
    """One run of a device: it numbers packets, and states the time of day in its events."""

    def __init__(self, started_at: datetime | None, assignment: str | None = None) -> None:
        self.number = secrets.randbits(53)
        self.assignment = assignment
        self._start_epoch_us = started_at and to_epoch_us(started_at)
        self._seqs = itertools.count()

    def t_us(self, moment: datetime) -> int:
        return max(to_epoch_us(moment) - (self._start_epoch_us or 0), 0)

    def event(self, t_us: int, name: str, session: UUID | None = None, **details: Any) -> Packet:
        utc_ms = (self._start_epoch_us + t_us) // 1000 if self._start_epoch_us else None
        fields = {"event": name, **details}
        return Packet(
            self.number, next(self._seqs), t_us, utc_ms, self.assignment, session, None, fields
        )

    def samples(self, t_us: int, samples: Samples, session: UUID | None = None) -> Packet:
        return Packet(self.number, next(self._seqs), t_us, None, self.assignment, session, samples)

    def session(
        self, t_us: int, recording: Recording, labels: Mapping[str, Any], packet_s: float = 1.0
    ) -> list[Packet]:
        """A whole session at once, from its start event to its end event."""
        packets = [self.event(t_us, SESSION_START, **labels)]
        packets += [self.samples(t_us + at, block) for at, block in blocks(recording, packet_s)]
        return [*packets, self.event(max(p.last_us for p in packets) + 20_000, SESSION_END)]


def blocks(recording: Recording, packet_s: float) -> list[tuple[int, Samples]]:
    """The samples of all sensors in pieces, in order, each with its offset in microseconds."""
    origin_s = min(track.time_s[0] for track in recording.tracks.values())
    pieces = [
        (round((track.time_s[rows.start] - origin_s) * 1e6), _samples(sensor, track, rows))
        for sensor, track in recording.tracks.items()
        for rows in _cuts(track, max(round(packet_s * track.rate_hz), 1))
    ]
    return sorted(pieces, key=lambda piece: piece[0])


def _cuts(track: Track, size: int) -> Iterator[slice]:
    for stretch in track.stretches:
        for start in range(stretch.start, stretch.stop, size):
            yield slice(start, min(start + size, stretch.stop))


def _samples(sensor: str, track: Track, rows: slice) -> Samples:
    signals = {name: _signal(name, values[rows]) for name, values in track.signals.items()}
    return Samples(sensor, track.rate_hz, signals)


def _signal(name: str, values: Floats) -> Signal:
    if scale := COUNT_SCALES.get(name):
        return Signal(
            np.clip(np.round(values / scale), -(2**15), 2**15 - 1).astype(np.int16), scale
        )
    return Signal(values.astype(np.float32))
