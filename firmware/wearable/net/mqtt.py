"""MQTT 3.1.1 at QoS 0, on a socket that never blocks.

`umqtt` waits for the network in every call, for longer than a sensor's FIFO lasts.
"""

import struct

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

CONNACK = const(2)
PUBLISH = const(3)
SUBACK = const(9)
KEEP_ALIVE_S = const(30)
LARGEST_MESSAGE = const(10 * 1024)

_CONNECT = const(0x10)
_SUBSCRIBE = const(0x82)
_UNSUBSCRIBE = const(0xA2)
_PINGREQ = const(0xC0)
_USER_PASSWORD_WILL_CLEAN = const(0xC6)


class Mqtt:
    def __init__(self, socket: Any) -> None:
        self._socket = socket
        self._queue: list[memoryview] = []
        self._packet_id = 0
        self._reading = self._read_packets()

    @property
    def is_idle(self) -> bool:
        return not self._queue

    def connect(self, client: str, user: str, password: str, will: tuple[str, str]) -> None:
        options = struct.pack(">BBH", 4, _USER_PASSWORD_WILL_CLEAN, KEEP_ALIVE_S)
        texts = [_text(each) for each in (client, will[0], will[1], user, password)]
        self._send(_CONNECT, _text("MQTT") + options, b"".join(texts))

    def subscribe(self, topic: str) -> None:
        self._send(_SUBSCRIBE, self._next_id(), _text(topic) + b"\0")

    def unsubscribe(self, topic: str) -> None:
        self._send(_UNSUBSCRIBE, self._next_id(), _text(topic))

    def publish(self, topic: str, payload: bytes) -> None:
        self._send(PUBLISH << 4, _text(topic), payload)

    def ping(self) -> None:
        self._send(_PINGREQ, b"", b"")

    def flush(self) -> None:
        """TLS must be offered the same bytes again until it takes them."""
        while self._queue:
            written = self._socket.write(self._queue[0])
            if not written:
                return
            self._queue[0] = self._queue[0][written:]
            if not len(self._queue[0]):
                self._queue.pop(0)

    def receive(self) -> tuple[int, memoryview] | None:
        """A packet's type and body, once it has come in full."""
        return next(self._reading)

    def _next_id(self) -> bytes:
        self._packet_id = self._packet_id % 65535 + 1
        return struct.pack(">H", self._packet_id)

    def _send(self, first_byte: int, head: bytes, payload: bytes) -> None:
        start, size = [first_byte], len(head) + len(payload)
        while size > 127:
            start.append(size & 127 | 128)
            size >>= 7
        self._queue.append(memoryview(bytes(start + [size]) + head + payload))

    def _read_packets(self) -> Iterator[tuple[int, memoryview] | None]:
        byte = memoryview(bytearray(1))
        while True:
            yield from self._fill(byte)
            kind, size = byte[0] >> 4, 0
            for shift in (0, 7, 14, 21):
                yield from self._fill(byte)
                size |= (byte[0] & 127) << shift
                if byte[0] < 128:
                    break
            if size <= LARGEST_MESSAGE:
                yield kind, (yield from self._fill(memoryview(bytearray(size))))
                continue
            # A retained message would come again after every connect, so it is passed over.
            print("a message of", size, "bytes is too large")
            while size:
                size -= len((yield from self._fill(memoryview(bytearray(min(size, 512))))))
                yield None

    def _fill(self, buffer: memoryview) -> Generator[None, None, memoryview]:
        filled = 0
        while filled < len(buffer):
            count = self._socket.readinto(buffer[filled:])
            if count is None:
                yield None
            elif count:
                filled += count
            else:
                raise OSError("the broker closed the connection")
        return buffer


def topic_and_payload(body: memoryview) -> tuple[str, memoryview]:
    end = 2 + (body[0] << 8 | body[1])
    return bytes(body[2:end]).decode(), body[end:]


def _text(text: str) -> bytes:
    encoded = text.encode()
    return struct.pack(">H", len(encoded)) + encoded
