"""What is recorded when: an exercise session in full, and everyday wear as acceleration alone."""

from machine import I2C, Pin
from micropython import const

from wearable import buzzes
from wearable.care import Care
from wearable.chips.mpu import Mpu
from wearable.chips.pins import Flex, Motor
from wearable.clock import Clock
from wearable.journal import Journal
from wearable.recorder import LONG_MS, SHORT_MS, Recorder
from wearable.sensor import Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wearable.glove.judge import Judge
    from wearable.sensor import Row

_LONGEST_SESSION_US = 3_600_000_000  # after which it has been forgotten
_BUS_HZ = const(400_000)


class Recording:
    def __init__(
        self, settings: dict[str, Any], clock: Clock, journal: Journal, motor: Motor
    ) -> None:
        self.judge: Judge | None = None
        self.power_is_low = False
        self._is_worn_all_day = settings["kind"] in ("rings", "wrists")
        self._clock, self._journal, self._motor = clock, journal, motor
        self.sensors = _sensors(settings, clock, journal)
        self._recorders = [Recorder(each, journal) for each in self.sensors]
        self._recorder = self._recorders[0]  # the one whose sensor is being read
        self._started_us: int | None = None

    @property
    def in_session(self) -> bool:
        return self._started_us is not None

    def step(self) -> None:
        for recorder in self._recorders:
            self._recorder = recorder
            recorder.sensor.step(self._take, self._note_gap)
        if self._started_us is not None:
            too_long = self._clock.now_us() - self._started_us > _LONGEST_SESSION_US
            if too_long or (self.judge and self.judge.is_put_down):
                self.end_session()

    def start_session(self, care: Care, exercise: str | None, session: bytes | None = None) -> None:
        """With a sensor out of order it still records the others, but warns."""
        self.end_session()
        self.flush()
        self._started_us, self._journal.session = self._clock.now_us(), session
        # One that was started elsewhere has its start event, which knows more than ours would.
        if session is None:
            version = care.plan_version()
            self._journal.event(
                "session_start", self._started_us, exercise=exercise, plan_version=version
            )
        self._motor.play(buzzes.FAULT if any(s.fault for s in self.sensors) else buzzes.STARTED)
        if self.judge:
            self.judge.begin(exercise, care)

    def end_session(self) -> None:
        if self.in_session:
            self.flush()
            self._started_us = None
            self._journal.event("session_end")
            self._journal.session = None
            self._motor.play(buzzes.ENDED)
            if self.judge:
                self.judge.end()

    def flush(self) -> None:
        for recorder in self._recorders:
            recorder.flush()
        self._journal.report_drops()

    def _take(self, t_us: int, row: Row) -> None:
        if self._started_us is not None and t_us >= self._started_us:
            self._recorder.add(t_us, row, SHORT_MS)
            if self.judge:
                self.judge.add(row)
        elif self._is_worn_all_day:
            packet_ms = SHORT_MS if self.power_is_low else LONG_MS
            self._recorder.add(t_us, [row[0], None, None, None], packet_ms)

    def _note_gap(self, cause: str, since_us: int) -> None:
        self._recorder.flush()
        if self.in_session or self._is_worn_all_day:
            place = self._recorder.sensor.name
            self._journal.event("sensor_gap", place=place, cause=cause, since_us=since_us)
        if self.in_session and self.judge:
            self.judge.note_gap()


def _sensors(settings: dict[str, Any], clock: Clock, journal: Journal) -> list[Sensor]:
    pins = settings["pins"]
    buses = [
        I2C(number, scl=Pin(each["scl"]), sda=Pin(each["sda"]), freq=_BUS_HZ)
        for number, each in enumerate(pins["i2c"])
    ]
    flex = Flex(pins["flex"]) if pins["flex"] else None
    setup = settings["rate_hz"], settings["acc_range_g"], settings["gyr_range_dps"]
    return [
        Sensor(
            each["place"],
            Mpu(buses[each["bus"]], each["address"], *setup),
            settings["magnetometer"],
            flex,
            clock,
            journal,
        )
        for each in settings["sensors"]
    ]
