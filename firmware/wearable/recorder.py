"""Gathers one sensor's samples into packets."""

import struct

from micropython import const

from wearable import packets
from wearable.chips import ak8963
from wearable.journal import Journal
from wearable.sensor import Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wearable.sensor import Row

SHORT_MS = const(500)
LONG_MS = const(5000)
_MOST_VALUE_BYTES = const(1500)


class Recorder:
    def __init__(self, sensor: Sensor, journal: Journal) -> None:
        self.sensor, self._journal = sensor, journal
        self._scales = (sensor.chip.acc_scale, sensor.chip.gyr_scale, ak8963.SCALE, (1, 1))
        self._widths: list[int] = []
        self._values: list[bytearray] = []
        self._count = self._first_us = 0

    def add(self, t_us: int, row: Row, packet_ms: int) -> None:
        """Counts cannot say "missing", so a signal that comes or goes begins a new packet."""
        widths = [len(counts or ()) for counts in row]
        if widths != self._widths:
            self.flush()
            self._widths = widths
        if not self._count:
            self._first_us, self._values = t_us, [bytearray() for _ in row]
        for values, counts in zip(self._values, row):
            for count in counts or ():
                values.extend(struct.pack("<h", count))
        self._count += 1
        is_due = (self._count + 1) * self.sensor.chip.period_ms > packet_ms
        if is_due or 2 * sum(widths) * self._count >= _MOST_VALUE_BYTES:
            self.flush()

    def flush(self) -> None:
        if not self._count:
            return
        signals = [signal for signal, width in enumerate(self._widths) if width]
        sensor = self.sensor
        body = packets.samples_head(sensor.name, sensor.chip.period_ms, self._count, len(signals))
        for signal in signals:
            body += packets.signal_head(signal, self._widths[signal], self._scales[signal])
            body += self._values[signal]
        self._journal.samples(self._first_us, body, self._count)
        self._count, self._values = 0, []
