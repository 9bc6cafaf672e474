from collections.abc import Sequence

from prometheus_client import Counter, Gauge, Histogram

from homereach.protocol.messages import Receipt
from homereach.times import utc_now
from homereach_ingest.waiting_room import Message

CONNECTED = Gauge("homereach_broker_up", "Whether ingest is subscribed at the MQTT broker.")
TURNED_AWAY = Counter("homereach_packets_turned_away", "For a full queue; they are sent again.")
SHUT_OUT = Counter("homereach_devices_shut_out", "For a minute each, as they flooded.")
_STORED = Counter("homereach_packets_stored", "Packets that got a receipt, repeats included.")
_REFUSED = Counter("homereach_packets_refused", "Packets that were refused for good.")
_LAG = Histogram(
    "homereach_ingest_lag_seconds",
    "From the arrival of a batch's oldest message until its commit.",
    buckets=(0.01, 0.1, 1, 10, 60),
)


def count(batch: Sequence[Message], receipts: Sequence[Receipt]) -> None:
    if batch:
        _LAG.observe((utc_now() - min(m.received_at for m in batch)).total_seconds())
        _STORED.inc(sum(last - first + 1 for each in receipts for first, last in each.stored))
        _REFUSED.inc(sum(len(each.refused) for each in receipts))
