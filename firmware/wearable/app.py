"""The parts, and the one loop that gives each its turn."""

import gc
import json
from time import sleep_ms  # type: ignore[attr-defined]

from machine import WDT, Pin
from micropython import const

from wearable import buzzes, files
from wearable.care import Care, essence
from wearable.chips.pins import LONG_PRESS, PRESS, Battery, Button, Motor
from wearable.clock import Clock
from wearable.cues import Cues
from wearable.journal import Journal
from wearable.net.link import Link
from wearable.recording import Recording
from wearable.reminders import Reminders
from wearable.spool import Spool
from wearable.uplink import Uplink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SETTINGS_FILE = "homereach.json"
_SETTINGS_VERSION = const(1)
_TURN_MS = const(10)
_WATCHDOG_MS = const(30_000)
_CONFIG_WAIT_MS = const(30_000)
_LOW_PERCENT = const(5)
_COLLECT_AFTER_BYTES = const(16 * 1024)


class App:
    def __init__(self, settings: dict[str, Any]) -> None:
        pins = settings["pins"]
        self.clock = clock = Clock()
        self._motor = motor = Motor(pins["motor"])
        self._button, self._battery = Button(pins["button"]), Battery(pins["battery"])
        # The radio first: with it on, the random numbers that name the boot are true ones.
        self._link = Link(settings, clock, self.receive)
        self.spool = Spool("spool", settings.get("spool_bytes"))
        self._care = Care()
        self._last_assignment = self._care.known.get("assignment")
        self._journal = journal = Journal(self.spool, clock, self._last_assignment)
        self.recording = Recording(settings, clock, journal, motor)
        self._reminders = Reminders(self._care, clock, journal, motor)
        self._cues = Cues(self._care, clock, journal, motor, self._reminders, self.recording)
        self._uplink = Uplink(self._link, self.spool, clock, self._battery)
        self._models = None
        if settings["kind"] == "glove":
            from wearable.glove.judge import Judge
            from wearable.glove.models import Models

            self._models = Models(self._link, self._care, clock, journal)
            chip = self.recording.sensors[0].chip
            self.recording.judge = Judge(chip, len(pins["flex"]), self._models, journal, motor)
        self._connections = self._slow_due_ms = 0
        self._config_due_ms: int | None = None

    def step(self) -> None:
        self.recording.step()
        now_ms = self.clock.now_ms()
        self._heed(self._button.step(now_ms))
        self._link.step(self._may_connect())
        if self._link.connections != self._connections:
            self._connections = self._link.connections
            self._config_due_ms = now_ms + _CONFIG_WAIT_MS
            self._uplink.begin()
        try:
            self._uplink.step()
        except MemoryError:
            gc.collect()  # the packet is still in the spool
        self._motor.step(self.clock.now_ms())
        if self._models and self.recording.judge:
            self._models.step()
            self.recording.judge.step()
        if now_ms >= self._slow_due_ms:
            self._slow_due_ms = now_ms + 1000
            self._each_second(now_ms)

    def receive(self, channel: str, payload: memoryview) -> None:
        try:
            if channel == "receipt":
                self.spool.settle(_parsed(payload))
            elif channel == "clock":
                self._uplink.take_time(_parsed(payload))
            elif channel == "cue":
                self._cues.show(_parsed(payload))
            elif channel == "config":
                self._configure(essence(_parsed(payload) if len(payload) else {}))
            elif self._models:
                self._models.take_part(channel, payload)
        except (ValueError, TypeError, LookupError, AttributeError, MemoryError) as error:
            print("a message on", channel, "cannot be used:", repr(error))

    def _each_second(self, now_ms: int) -> None:
        self._journal.step()
        self._reminders.step(self._link.is_up, self.recording.in_session)
        percent = self._battery.percent()
        self.recording.power_is_low = percent is not None and percent <= _LOW_PERCENT
        # A device that was taken back while it was away finds no config, not an empty one.
        if self._link.is_up and self._config_due_ms and now_ms > self._config_due_ms:
            self._configure({})

    def _configure(self, known: dict[str, Any]) -> None:
        self._config_due_ms = None
        assignment = known.get("assignment")
        # Only a known change of wearer ends a session: a config that is late or lost must not.
        if assignment and assignment != self._last_assignment:
            if self._last_assignment:
                self.recording.end_session()
                if self.recording.judge:
                    self.recording.judge.give_up()
            self._last_assignment = assignment
            self._reminders.forget()
            self._motor.play(buzzes.NEW_WEARER)
        if assignment != self._journal.assignment:
            self.recording.flush()  # what is in hand was measured under the old name
            self._journal.assignment = assignment
        self._care.update(known)

    def _heed(self, press: int | None) -> None:
        if press == PRESS and self.recording.in_session:
            self.recording.end_session()
        elif press == PRESS:
            self.recording.start_session(self._care, self._care.only_exercise())
        elif press == LONG_PRESS and self.recording.in_session:
            self._journal.event("set_start")
            self._motor.play(buzzes.NOTED)
        elif press == LONG_PRESS and self._reminders.postpone():
            self._motor.play(buzzes.NOTED)

    def _may_connect(self) -> bool:
        """Not in a session, if a handshake has been seen to take longer than a FIFO lasts."""
        if self._link.is_up or not self.recording.in_session:
            return True
        spare_ms = min(each.chip.fifo_ms for each in self.recording.sensors)
        return self._link.longest_turn_ms < spare_ms or self.spool.is_half_full()


def _parsed(payload: memoryview) -> Any:
    return json.loads(payload)  # type: ignore[arg-type]  # MicroPython reads any buffer


def run() -> None:
    settings = files.load(_SETTINGS_FILE)
    if settings.get("version") != _SETTINGS_VERSION:
        raise ValueError(f"{_SETTINGS_FILE} is missing or unfit: run `homereach device-config`")
    # A watchdog cannot be stopped, and would cut short the copying of new files.
    if not Pin(settings["pins"]["button"], Pin.IN, Pin.PULL_UP).value():
        print("The button is held, so the firmware does not start.")
        return
    # Collecting only when the heap is full would leave no long stretch free for a packet.
    gc.collect()
    gc.threshold(_COLLECT_AFTER_BYTES)  # type: ignore[attr-defined]
    app = App(settings)
    # It also restarts the board after any exception that ends this loop.
    watchdog = WDT(timeout=_WATCHDOG_MS)
    try:
        while True:
            from_ms = app.clock.now_ms()
            app.step()
            watchdog.feed()
            sleep_ms(max(1, _TURN_MS - (app.clock.now_ms() - from_ms)))
    finally:
        app.recording.flush()
