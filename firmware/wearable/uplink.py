"""What goes up: packets from the spool, the status, and requests for the time."""

from micropython import const

from wearable import VERSION, packets
from wearable.chips.pins import Battery
from wearable.clock import Clock
from wearable.net.link import Link
from wearable.spool import Spool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STATUS_MS = const(60_000)
_CLOCK_MS = const(600_000)
_CLOCK_RETRY_MS = const(5000)
_SLOWEST_REPLY_US = const(2_000_000)  # the time can be off by half of the round trip


class Uplink:
    def __init__(self, link: Link, spool: Spool, clock: Clock, battery: Battery) -> None:
        self._link, self._spool, self._clock, self._battery = link, spool, clock, battery
        self._status_due_ms = self._clock_due_ms = 0
        self._asked_us: int | None = None

    def begin(self) -> None:
        """After every connect."""
        self._spool.resend_all()
        self._status_due_ms = self._clock_due_ms = 0

    def step(self) -> None:
        """One message a turn, and none while the last still waits for the network."""
        if not self._link.has_room:
            return
        now_ms = self._clock.now_ms()
        if now_ms >= self._clock_due_ms:
            self._clock_due_ms, self._asked_us = now_ms + _CLOCK_RETRY_MS, self._clock.now_us()
            self._link.publish("clock", packets.fields({"t_us": self._asked_us}))
        elif now_ms >= self._status_due_ms:
            self._status_due_ms = now_ms + _STATUS_MS
            status = {
                "online": True,
                "battery": self._battery.percent(),
                "firmware": VERSION,
                "backlog": len(self._spool),
            }
            self._link.publish("status", packets.fields(status))
        elif packet := self._spool.next_to_send(now_ms):
            self._link.publish("data", packet)

    def take_time(self, reply: dict[str, Any]) -> None:
        """The other of a pair hears this reply too, and must not take it for its own."""
        asked_us, now_us = reply["t_us"], self._clock.now_us()
        if asked_us == self._asked_us and now_us - asked_us <= _SLOWEST_REPLY_US:
            self._clock.confirm((asked_us + now_us) // 2, reply["utc_ms"])
            self._clock_due_ms = now_us // 1000 + _CLOCK_MS
