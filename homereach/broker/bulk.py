"""A connection for thousands of messages a second.

paho makes three system calls to read a message and two to write one. Here whole runs of messages
are read and written at once, and paho does the rest: signing in, pings and coming back.
"""

import logging
import socket
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from paho.mqtt.client import Client, MQTTMessageInfo
from paho.mqtt.enums import MQTTErrorCode

from homereach.broker import frames
from homereach.broker.client import Connection, Login
from homereach.broker.frames import Published

log = logging.getLogger(__name__)

READ_BYTES = 1 << 20
GATHERING_S = 0.005  # between reads, as waking up costs more than a message


class _BulkClient(Client):
    take: Callable[[Sequence[Published]], None]

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        waiting, stream = b"", self.socket()
        if isinstance(stream, socket.socket) and not self._in_packet["command"]:
            with suppress(OSError):  # paho meets the same fault, and deals with it
                waiting = stream.recv(READ_BYTES, socket.MSG_PEEK)
        messages, size = frames.leading_messages(waiting)
        if not (stream and messages):
            return super().loop_read(max_packets)
        while size and (taken := stream.recv(size)):
            size -= len(taken)
        try:
            self.take(messages)
        except Exception:
            log.exception("%d messages could not be taken", len(messages))
        if len(waiting) < READ_BYTES:
            time.sleep(GATHERING_S)
        return MQTTErrorCode.MQTT_ERR_SUCCESS

    def publish_all(self, messages: Iterable[Published]) -> None:
        if run := b"".join(frames.publish(*message) for message in messages):
            self._packet_queue(frames.PUBLISH, run, mid=0, qos=0, info=MQTTMessageInfo(0))


class BulkConnection(Connection):
    _client_class = _BulkClient
    _client: _BulkClient

    def __init__(
        self,
        login: Login,
        subscriptions: Sequence[str],
        on_messages: Callable[[Sequence[Published]], None],
        on_ready: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(login, subscriptions, lambda *message: on_messages([message]), on_ready)
        self._client.take = on_messages

    def publish_all(self, messages: Iterable[Published]) -> None:
        """They are dropped if there is no connection."""
        if self.ready.is_set():
            self._client.publish_all(messages)
