"""A connection to the broker that comes back by itself."""

import gc
import random
from binascii import hexlify
from hashlib import sha256

from micropython import const

from wearable.clock import Clock
from wearable.net import mqtt
from wearable.net.route import Route

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

_CHANNELS = ("receipt", "clock", "cue", "config")
_FIRST_WAIT_MS = const(1000)
_LONGEST_WAIT_MS = const(60_000)
_PING_MS = const(15_000)
_SILENT_MS = const(40_000)


class Link:
    def __init__(
        self,
        settings: dict[str, Any],
        clock: Clock,
        on_message: Callable[[str, memoryview], None],
    ) -> None:
        self.connections = 0
        self.is_up = False
        self.longest_turn_ms = 0  # in connecting: TLS's arithmetic cannot be interrupted
        self._id, self._password = settings["device_id"], settings["password"]
        # The same at every boot, so that the broker ends the old connection; different for the
        # two of a pair; and not to be guessed, since whoever uses it throws this device out.
        secret = (self._password + settings["sensors"][0]["place"]).encode()
        self._client = "homereach" + hexlify(sha256(secret).digest()[:7]).decode()
        self._clock, self._on_message = clock, on_message
        self._route = Route(settings, clock)
        self._mqtt = mqtt.Mqtt(None)
        self._may_connect = True
        self._failures = 0
        self._turns = self._run()

    @property
    def has_room(self) -> bool:
        return self.is_up and self._mqtt.is_idle

    def step(self, may_connect: bool) -> None:
        self._may_connect = may_connect
        was_up, from_ms = self.is_up, self._clock.now_ms()
        next(self._turns)
        if not was_up:
            self.longest_turn_ms = max(self.longest_turn_ms, self._clock.now_ms() - from_ms)

    def publish(self, channel: str, payload: bytes) -> None:
        self._mqtt.publish(f"homereach/v1/up/{self._id}/{channel}", payload)

    def subscribe(self, channel: str) -> None:
        self._mqtt.subscribe(self._down(channel))

    def unsubscribe(self, channel: str) -> None:
        self._mqtt.unsubscribe(self._down(channel))

    def _down(self, channel: str) -> str:
        return f"homereach/v1/down/{self._id}/{channel}"

    def _run(self) -> Iterator[None]:
        while True:
            while not self._may_connect:
                yield
            try:
                gc.collect()
                yield from self._route.open()
                yield from self._converse()
            # A certificate that is not trusted is a ValueError, and the radio has RuntimeErrors.
            except (OSError, ValueError, RuntimeError, MemoryError) as error:
                print("offline:", repr(error))
            self.is_up, self._mqtt = False, mqtt.Mqtt(None)
            self._route.close()
            # By chance, so that a clinic's devices do not all come back in the same second.
            most_ms = min(_FIRST_WAIT_MS << min(self._failures, 6), _LONGEST_WAIT_MS)
            until_ms = self._clock.now_ms() + random.randint(most_ms // 2, most_ms)
            self._failures += 1
            while self._clock.now_ms() < until_ms:
                yield

    def _converse(self) -> Iterator[None]:
        self._mqtt = mqtt.Mqtt(self._route.socket)
        will = f"homereach/v1/up/{self._id}/status", '{"online":false}'
        self._mqtt.connect(self._client, self._id, self._password, will)
        heard_ms = pinged_ms = self._clock.now_ms()
        while True:
            self._mqtt.flush()
            now_ms = self._clock.now_ms()
            # Until it is signed in, a read would take over the handshake from the write.
            if (self.is_up or self._mqtt.is_idle) and self._receive():
                heard_ms = now_ms
            if now_ms - heard_ms > _SILENT_MS:
                raise OSError("the broker has fallen silent")
            if self.is_up and now_ms - pinged_ms > _PING_MS:
                pinged_ms, self._failures = now_ms, 0  # only a connection that lasts is a success
                self._mqtt.ping()
            yield

    def _receive(self) -> bool:
        packet = self._mqtt.receive()
        if packet is None:
            return False
        kind, body = packet
        if kind == mqtt.PUBLISH:
            topic, payload = mqtt.topic_and_payload(body)
            self._on_message(topic[len(self._down("")) :], payload)
        elif kind == mqtt.CONNACK:
            if body[1]:
                raise OSError(f"the broker refuses this device, with code {body[1]}")
            for channel in _CHANNELS:
                self.subscribe(channel)
            self.is_up, self.connections = True, self.connections + 1
            print("online")
        elif kind == mqtt.SUBACK and body[2] & 0x80:
            raise OSError("the broker refuses a subscription")
        return True
