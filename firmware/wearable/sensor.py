"""One motion sensor: keeps its chip running, and gives each sample its time."""

from micropython import const

from wearable.chips.mpu import FifoOverflow, Mpu
from wearable.chips.pins import Flex
from wearable.clock import Clock
from wearable.journal import Journal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    Row = list[tuple[int, ...] | None]  # the counts of acc, gyr, mag and flex

_RETRY_MS = const(1000)
_SILENT_US = const(500_000)  # a chip that lost power for a moment answers, but sleeps
_FLEX_BRIDGE_US = const(250_000)


class Sensor:
    def __init__(
        self, name: str, chip: Mpu, with_field: bool, flex: Flex | None, clock: Clock, log: Journal
    ) -> None:
        self.name, self.chip = name, chip
        self.is_running = False
        self.fault: str | None = None
        self._with_field, self._flex = with_field, flex
        self._clock, self._log = clock, log
        self._starting: Iterator[int] | None = None
        self._wait_until_ms = 0
        self._polled_us = self._last_us = 0
        self._bend: tuple[int, ...] = ()

    def step(self, take: Callable[[int, Row], None], on_gap: Callable[[str, int], None]) -> None:
        """`on_gap` is told why samples are missing, and from when."""
        try:
            if not self.is_running:
                self._start()
                return
            try:
                data, frames, now_us = self._fetch()
            except FifoOverflow:
                # In this order, or the time that the report takes would be missing too.
                since_us = self._last_us
                self.chip.empty_fifo()
                self._begin()
                on_gap("overflow", since_us)
                return
        except OSError as error:
            if self.is_running:
                on_gap("fault", self._last_us)
            self._fail(str(error))
            return
        if frames:
            self._hand_over(data, frames, now_us, take)
        self._polled_us = now_us

    def _start(self) -> None:
        if self._clock.now_ms() < self._wait_until_ms:
            return
        self._starting = self._starting or self.chip.start(self._with_field)
        try:
            self._wait_until_ms = next(self._starting) + self._clock.now_ms()
        except StopIteration:
            self._starting, self.is_running, self.fault = None, True, None
            self._begin()

    def _begin(self) -> None:
        self._polled_us = self._last_us = self._clock.now_us()
        self._bend = self._flex.counts() if self._flex else ()

    def _fail(self, reason: str) -> None:
        self._starting, self.is_running = None, False
        self._wait_until_ms = self._clock.now_ms() + _RETRY_MS
        if self.fault is None:
            print(self.name, "fails:", reason)
            self._log.event("sensor_fault", place=self.name, reason=reason)
        self.fault = reason

    def _fetch(self) -> tuple[bytes, int, int]:
        frames, now_us = self.chip.frames_waiting(), self._clock.now_us()
        if not frames and now_us - self._last_us > _SILENT_US:
            raise OSError("it has stopped sampling")
        return self.chip.take(frames) if frames else b"", frames, now_us

    def _hand_over(
        self, data: bytes, frames: int, now_us: int, take: Callable[[int, Row], None]
    ) -> None:
        # The chip's clock may be a percent or two off. But its newest sample was taken within
        # a period of now, and since the last look: that keeps the times from drifting.
        period_us, from_us = 1000 * self.chip.period_ms, self._last_us
        newest_us = max(from_us + frames * period_us, now_us - period_us, self._polled_us)
        self._last_us = min(newest_us, now_us)
        span_us = self._last_us - from_us
        # Flex sensors have no FIFO. A short delay is bridged, and a long one left empty.
        before, self._bend = self._bend, self._flex.counts() if self._flex else ()
        for done in range(1, frames + 1):
            row = self.chip.counts(data, done - 1)
            if before and (done == frames or span_us <= _FLEX_BRIDGE_US):
                row.append(tuple(a + (b - a) * done // frames for a, b in zip(before, self._bend)))
            else:
                row.append(None)
            take(from_us + span_us * done // frames, row)
