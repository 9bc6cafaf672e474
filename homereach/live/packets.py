"""Copies of arriving packets, for the coach."""

from homereach.live import streams
from homereach.settings import Settings
from homereach.store.inbox import Arrival
from homereach.times import from_epoch_us, to_epoch_us

LARGEST_BYTES = 32 << 10  # a larger packet holds many seconds, and so is a backlog


class Forwarder:
    def __init__(self, settings: Settings) -> None:
        self._writer = streams.Writer(settings.redis_url.get_secret_value(), streams.PACKETS)

    def forward(self, *arrivals: Arrival) -> None:
        """Returns at once, whatever state Redis is in."""
        self._writer.add(*(_entry(a) for a in arrivals if len(a.payload) <= LARGEST_BYTES))


def arrival_of(entry: streams.Entry) -> Arrival:
    return Arrival(entry[b"device"].decode(), entry[b"payload"], from_epoch_us(int(entry[b"at"])))


def _entry(arrival: Arrival) -> streams.Entry:
    return {
        b"device": arrival.device_id.encode(),
        b"payload": arrival.payload,
        b"at": b"%d" % to_epoch_us(arrival.received_at),
    }
