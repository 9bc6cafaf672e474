"""A wearable as an outsider would write it: paho and JSON, and nothing of ours."""

import json

import paho.mqtt.client as mqtt

from tests.support.waiting import eventually


class PlainClient:
    def __init__(self, platform, device, password=None, client_id="", will=None):
        self.id = device["id"]
        self.address = platform.access["mqtt_host"], platform.access["mqtt_port"]
        self.messages, self.connacks, self.subacks, self.disconnects = [], [], [], []
        self.mqtt = mqtt.Client(
            mqtt.CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False
        )
        self.mqtt.username_pw_set(device["mqtt_username"], password or device["mqtt_password"])
        if authority := platform.access.get("authority"):
            self.mqtt.tls_set(str(authority))
        if will:
            self.mqtt.will_set(*will)
        self.mqtt.on_connect = lambda c, u, f, reason, p: self.connacks.append(reason)
        self.mqtt.on_subscribe = lambda c, u, m, reasons, p: self.subacks.append(reasons[0])
        self.mqtt.on_disconnect = lambda c, u, f, reason, p: self.disconnects.append(reason)
        self.mqtt.on_message = lambda c, u, m: self.messages.append((m.topic, m.payload))

    def __enter__(self):
        self.mqtt.connect(*self.address)
        self.mqtt.loop_start()
        self.accepted = not eventually(lambda: self.connacks)[0].is_failure
        if self.accepted:
            assert self.subscribe(f"homereach/v1/down/{self.id}/#")
        return self

    def __exit__(self, *_):
        self.mqtt.disconnect()
        self.mqtt.loop_stop()

    def subscribe(self, topic):
        self.subacks.clear()
        self.mqtt.subscribe(topic, 1)
        return not eventually(lambda: self.subacks)[0].is_failure

    def send(self, message, channel="data", device=None, qos=1):
        payload = message if isinstance(message, bytes) else json.dumps(message)
        return self.mqtt.publish(f"homereach/v1/up/{device or self.id}/{channel}", payload, qos)

    def heard(self, channel):
        own = [body for topic, body in list(self.messages) if topic.endswith(f"/{channel}")]
        return [json.loads(body) if body else None for body in own]

    def stored(self):
        spans = (span for receipt in self.heard("receipt") for span in receipt["stored"])
        return {seq for first, last in spans for seq in range(first, last + 1)}

    def refused(self):
        return {r["seq"]: r["reason"] for each in self.heard("receipt") for r in each["refused"]}

    def deliver(self, packets):
        """Send, and wait for the receipts."""
        for packet in packets:
            self.send(packet)
        eventually(lambda: self.stored() >= {packet["seq"] for packet in packets}, what="receipts")

    def drop_connection(self):
        self.mqtt.socket().shutdown(2)
