"""Copies of arriving packets for the coach, many to an entry of the stream."""

import struct
from collections.abc import Iterable, Iterator

from homereach.live import streams
from homereach.settings import Settings
from homereach.store.inbox import Arrival
from homereach.times import from_epoch_us, to_epoch_us

LARGEST_BYTES = 32 << 10  # a larger packet holds many seconds, and so is a backlog
_HEAD = struct.Struct("<qHH")  # the time of arrival, and the sizes of device id and payload


class Forwarder:
    def __init__(self, settings: Settings) -> None:
        self._writer = streams.Writer(settings.redis_url.get_secret_value(), streams.PACKETS)

    def forward(self, *arrivals: Arrival) -> None:
        """Returns at once, whatever state Redis is in."""
        if entries := list(entries_of(arrivals)):
            self._writer.add(*entries)


def entries_of(arrivals: Iterable[Arrival]) -> Iterator[streams.Entry]:
    packed = bytearray()
    for device_id, payload, received_at in arrivals:
        if len(payload) > LARGEST_BYTES:
            continue
        if packed and len(packed) + len(payload) > LARGEST_BYTES:
            yield {b"packets": bytes(packed)}
            packed.clear()
        device = device_id.encode()
        packed += _HEAD.pack(to_epoch_us(received_at), len(device), len(payload)) + device + payload
    if packed:
        yield {b"packets": bytes(packed)}


def arrivals_of(entries: Iterable[streams.Entry]) -> Iterator[Arrival]:
    for packed in (entry[b"packets"] for entry in entries):
        at = 0
        while at < len(packed):
            epoch_us, device_bytes, payload_bytes = _HEAD.unpack_from(packed, at)
            payload_at = at + _HEAD.size + device_bytes
            device_id, at = (
                packed[at + _HEAD.size : payload_at].decode(),
                payload_at + payload_bytes,
            )
            yield Arrival(device_id, packed[payload_at:at], from_epoch_us(epoch_us))
