"""MQTT to inbox to receipt."""

import gc
import logging
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence

from pydantic import ValidationError

from homereach import service
from homereach.broker.accounts import SHARED_PREFIX
from homereach.broker.bulk import BulkConnection
from homereach.broker.client import Login
from homereach.broker.frames import Published
from homereach.live.packets import Forwarder
from homereach.protocol import topics
from homereach.protocol.messages import ClockReply, ClockRequest
from homereach.settings import Settings
from homereach.store.database import Database
from homereach.store.inbox import Arrival
from homereach.times import to_epoch_ms, utc_now
from homereach_ingest import metrics, writer
from homereach_ingest.floods import Floods
from homereach_ingest.waiting_room import Message, WaitingRoom

log = logging.getLogger("homereach_ingest")

RETRY_WAIT_S = 1
# Under a steady stream, commits of one or two packets each would take a whole core.
SHORTEST_TURN_S, TURN_A_DEVICE_S, LONGEST_TURN_S = 0.05, 0.0004, 0.15
WARN_EVERY_S = 10
CLOCK_REPLIES_AT_ONCE = 4  # to one device, so that a flood of requests holds up nobody


class Ingest:
    def __init__(self, settings: Settings) -> None:
        self._database = Database(settings.database_url.get_secret_value())
        self._room = WaitingRoom()
        self._floods = Floods(utc_now())
        self._coach = Forwarder(settings)
        self._next_warning_s = 0.0
        # The embedded broker has neither shared subscriptions nor a way to shut a device out.
        self._is_on_mosquitto = settings.mqtt_broker == "mosquitto"
        prefix = SHARED_PREFIX if self._is_on_mosquitto else ""
        self._connection = BulkConnection(
            Login.of_service(settings),
            [f"{prefix}{topics.UP}/+/+"],
            self._receive,
            on_ready=lambda: service.announce_ready(settings),
        )

    def run(self, stop: threading.Event) -> None:
        metrics.CONNECTED.set_function(self._connection.ready.is_set)
        gc.freeze()  # or each full collection would go through all that was imported
        with self._connection:
            batch: list[Message] = []
            while not stop.is_set():
                batch = batch or self._room.take(wait_s=0.2)
                next_s = time.monotonic() + _turn_s(batch)
                try:
                    self._floods.shut_out(self._database, utc_now())
                    receipts = writer.write(self._database, batch)
                except writer.PASSING_FAULTS as error:
                    log.error("the database is away, so receipts wait: %s", error.orig)
                    stop.wait(RETRY_WAIT_S)
                    continue
                metrics.count(batch, [receipt for _, receipt in receipts])
                self._connection.publish_all(
                    (topics.down(device_id, "receipt"), receipt.model_dump_json().encode())
                    for device_id, receipt in receipts
                )
                if batch:
                    stop.wait(next_s - time.monotonic())
                batch = []

    def _receive(self, published: Sequence[Published]) -> None:
        now = utc_now()
        messages = [Message(*topics.device_and_channel(to), body, now) for to, body in published]
        admitted, turned_away = self._room.admit(
            m for m in messages if m.channel in writer.CHANNELS
        )
        # At once, as feedback must not wait for the commit.
        packets = (Arrival(m.device_id, m.payload, now) for m in admitted if m.channel == "data")
        self._coach.forward(*packets)
        others = [message for message in messages if message.channel not in writer.CHANNELS]
        self._connection.publish_all(_clock_replies(others))
        if self._is_on_mosquitto:
            self._floods.count(turned_away + others, now)
        if turned_away:
            metrics.TURNED_AWAY.inc(len(turned_away))
            self._warn_of_full_queue(turned_away)

    def _warn_of_full_queue(self, turned_away: Sequence[Message]) -> None:
        if time.monotonic() >= self._next_warning_s:
            self._next_warning_s = time.monotonic() + WARN_EVERY_S
            ((busiest, _),) = Counter(message.device_id for message in turned_away).most_common(1)
            log.warning("the queue is full, so packets must be sent again; most from %s", busiest)


def _turn_s(batch: Sequence[Message]) -> float:
    """Longer for a large fleet, unless its devices have more than one packet waiting."""
    devices = len({message.device_id for message in batch})
    if len(batch) > 2 * devices:
        return SHORTEST_TURN_S
    return min(SHORTEST_TURN_S + devices * TURN_A_DEVICE_S, LONGEST_TURN_S)


def _clock_replies(messages: Sequence[Message]) -> Iterator[Published]:
    asked: Counter[str] = Counter()
    for device_id, _, payload, now in (each for each in messages if each.channel == "clock"):
        asked[device_id] += 1
        if asked[device_id] > CLOCK_REPLIES_AT_ONCE:
            continue
        try:
            request = ClockRequest.model_validate_json(payload)
        except ValidationError:
            log.warning("device %s asked for the time without a t_us", device_id)
        else:
            reply = ClockReply(t_us=request.t_us, utc_ms=to_epoch_ms(now))
            yield topics.down(device_id, "clock"), reply.model_dump_json().encode()


if __name__ == "__main__":
    service.run(lambda settings, stop: Ingest(settings).run(stop))
