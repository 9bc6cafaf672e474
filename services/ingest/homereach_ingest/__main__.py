"""MQTT to inbox to receipt."""

import logging
import sys
import threading
import time

from pydantic import ValidationError

from homereach import service
from homereach.broker.accounts import SHARED_PREFIX
from homereach.broker.client import Connection, Login
from homereach.live.packets import Forwarder
from homereach.protocol import topics
from homereach.protocol.messages import ClockReply, ClockRequest
from homereach.settings import Settings
from homereach.store.database import Database
from homereach.store.inbox import Arrival
from homereach.times import to_epoch_ms, utc_now
from homereach_ingest import metrics, writer
from homereach_ingest.waiting_room import Message, WaitingRoom

log = logging.getLogger("homereach_ingest")

ROOM_WAIT_S = 5
RETRY_WAIT_S = 1
# Under a steady stream, commits of one or two packets each would take a whole core.
SHORTEST_TURN_S = 0.05


class Ingest:
    def __init__(self, settings: Settings) -> None:
        self._database = Database(settings.database_url.get_secret_value())
        self._room = WaitingRoom()
        self._coach = Forwarder(settings)
        # Replicas share the messages among them; amqtt has no shared subscriptions.
        prefix = SHARED_PREFIX if settings.mqtt_broker == "mosquitto" else ""
        self._connection = Connection(
            Login.of_service(settings),
            [f"{prefix}{topics.UP}/+/+"],
            self._receive,
            on_ready=lambda: service.announce_ready(settings),
        )

    def run(self, stop: threading.Event) -> None:
        metrics.CONNECTED.set_function(self._connection.ready.is_set)
        with self._connection:
            batch: list[Message] = []
            while not stop.is_set():
                batch = batch or self._room.take(wait_s=0.2)
                next_s = time.monotonic() + SHORTEST_TURN_S
                try:
                    receipts = writer.write(self._database, batch)
                except writer.PASSING_FAULTS as error:
                    log.error("the database is away, so receipts wait: %s", error.orig)
                    stop.wait(RETRY_WAIT_S)
                    continue
                metrics.count(batch, [receipt for _, receipt in receipts])
                batch = []
                for device_id, receipt in receipts:
                    topic = topics.down(device_id, "receipt")
                    self._connection.publish(topic, receipt.model_dump_json())
                if receipts:
                    stop.wait(next_s - time.monotonic())

    def _receive(self, topic: str, payload: bytes) -> None:
        device_id, channel = topics.device_and_channel(topic)
        now = utc_now()
        if channel == "data":  # at once, as feedback must not wait for the commit
            self._coach.forward(Arrival(device_id, payload, now))
        if channel == "clock":
            self._tell_time(device_id, payload)
        elif not self._room.put(Message(device_id, channel, payload, now), ROOM_WAIT_S):
            metrics.TURNED_AWAY.inc()
            log.warning("the queue is full; device %s will send its packet again", device_id)

    def _tell_time(self, device_id: str, payload: bytes) -> None:
        try:
            request = ClockRequest.model_validate_json(payload)
        except ValidationError:
            log.warning("device %s asked for the time without a t_us", device_id)
            return
        reply = ClockReply(t_us=request.t_us, utc_ms=to_epoch_ms(utc_now()))
        self._connection.publish(topics.down(device_id, "clock"), reply.model_dump_json())


if __name__ == "__main__":
    # Or the network thread would wait 5 ms for the writer at each of a packet's three reads.
    sys.setswitchinterval(0.0002)
    service.run(lambda settings, stop: Ingest(settings).run(stop))
