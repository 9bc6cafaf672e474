"""Thousands of software wearables on one thread, cheap enough to share two cores with the platform.

Each has its own account and connection, and resends what has no receipt after 10 s, as the
firmware does. They use the broker's listener without TLS.
"""

import json
import resource
import selectors
import socket
import struct
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from uuid import UUID

from homereach.broker import frames
from homereach.local.ports import HOST
from homereach.protocol import binary_form as form
from homereach.protocol import topics
from homereach.protocol.packet import EVERYDAY_SENSORS, Packet
from homereach.simulate.packets import blocks
from homereach.simulate.watch_recordings import watch_recording
from homereach.store.base import new_id
from homereach.store.database import Database
from homereach.store.tables import Assignment, Device
from tests.support.compose import Deployment

RESEND_AFTER_S = 10
_CONNECT, _SUBSCRIBE = 0x10, 0x82
_SIGN_IN_AFRESH, _KEEP_ALIVE_S = 0xC2, 3600
_ACCEPTED = bytes.fromhex("20020000 9003000100")  # CONNACK and SUBACK
_STAMPED = form.HAS_UTC | form.HAS_ASSIGNMENT | form.HAS_SAMPLES


def real_seconds(person: int, sensor: str = "forearm") -> list[bytes]:
    """Shoulder abduction from a watch (Burns et al. 2018), a second at 50 Hz for each packet."""
    found = []
    for _, samples in blocks(watch_recording(person, "right", "shoulder_abduction"), 1)[:-1]:
        signals = {"acc": samples.signals["acc"]} if sensor in EVERYDAY_SENSORS else samples.signals
        packet = Packet(0, 0, 0, samples=replace(samples, sensor=sensor, signals=signals))
        found.append(form.encode(packet)[form.HEAD.size :])
    return found


def enrol(site: Deployment, wearers: Sequence[tuple[str, str]]) -> list[dict[str, str]]:
    """A device for each patient and kind. Mosquitto is restarted.

    It writes its whole file for each new account, so the first is registered and then copied.
    """
    first, file = site.new_device(*wearers[0]), site.folder / "mosquitto/accounts.json"
    site.stop("mosquitto")
    accounts, devices = json.loads(file.read_text()), [first]
    own = {
        part: next(json.dumps(e) for e in accounts[part] if first["id"] in str(e))
        for part in ("clients", "roles")
    }
    with Database(site.setting("HOMEREACH_DATABASE_URL")).writing() as tx:
        model = tx.get_one(Device, first["id"])
        alike = {name: getattr(model, name) for name in ("clinic_id", "secret_hash", "created_at")}
        ids = [(new_id(), new_id(), *wearer) for wearer in wearers[1:]]
        tx.add_all(Device(id=device_id, kind=kind, **alike) for device_id, _, _, kind in ids)
        tx.flush()
        for device_id, loan, patient_id, _ in ids:
            tx.add(Assignment(id=loan, device_id=device_id, patient_id=patient_id))
            named = {"id": device_id, "mqtt_username": device_id, "patient_id": patient_id}
            devices.append(first | named | {"assignment": loan})
            for part, text in own.items():
                accounts[part].append(json.loads(text.replace(first["id"], device_id)))
    file.write_text(json.dumps(accounts))
    site.up("mosquitto")
    return devices


def allow_many_sockets() -> None:
    """Call this before Mosquitto starts."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 65_536), most))


class Wearable:
    def __init__(self, device: dict[str, str], port: int) -> None:
        self.id, self.socket = device["id"], socket.create_connection((HOST, port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.patient, self._assignment = device["patient_id"], device["assignment"]
        self._stated = bytes([len(self._assignment)]) + self._assignment.encode()
        self.made: dict[int, int] = {}  # how many packets, by boot
        self.unreceipted: dict[tuple[int, int], tuple[bytes, float]] = {}
        self._topic, self._unread = frames.text(topics.up(self.id, "data")), b""
        self._resent_s = 0.0
        greeting = frames.text("MQTT") + struct.pack(">BBH", 4, _SIGN_IN_AFRESH, _KEEP_ALIVE_S)
        login = map(frames.text, (self.id, device["mqtt_username"], device["mqtt_password"]))
        wanted = b"\0\1" + frames.text(topics.down(self.id, "receipt")) + b"\0"
        self.socket.sendall(
            frames.frame(_CONNECT, greeting + b"".join(login)) + frames.frame(_SUBSCRIBE, wanted)
        )
        if self.socket.recv(len(_ACCEPTED), socket.MSG_WAITALL) != _ACCEPTED:
            self.socket.close()
            raise ConnectionError("the broker refused a wearable")

    def samples(self, boot: int, second: int, samples: bytes) -> bytes:
        """The frame for one of `real_seconds`. A boot's number is the second in which it began."""
        seq, t_us = self.made.get(boot, 0), (second - boot) * 10**6
        head = form.HEAD.pack(form.MAGIC, form.VERSION, boot, seq, t_us, _STAMPED)
        return self._keep(boot, seq, head + form.UTC.pack(second * 1000) + self._stated + samples)

    def event(self, boot: int, second: int, tag: UUID, **fields: str) -> bytes:
        seq, t_us = self.made.get(boot, 0), (second - boot) * 10**6
        packet = Packet(boot, seq, t_us, second * 1000, self._assignment, tag, fields=fields)
        return self._keep(boot, seq, form.encode(packet))

    def resend(self) -> int:
        now_s, due = time.monotonic(), []
        if now_s - self._resent_s > RESEND_AFTER_S:
            due = [f for f, made_s in self.unreceipted.values() if now_s - made_s > RESEND_AFTER_S]
        if due:
            self._resent_s = now_s
            self.socket.sendall(b"".join(due))
        return len(due)

    def hear(self) -> list[float]:
        """How long each packet that is now receipted has waited."""
        if not (data := self.socket.recv(1 << 16)):
            raise ConnectionError("the broker closed a wearable's connection")
        messages, used = frames.leading_messages(data := self._unread + data)
        self._unread, now_s, waits_s = data[used:], time.monotonic(), []
        for receipt in (json.loads(payload) for _, payload in messages):
            if receipt["refused"]:
                raise RuntimeError(f"a packet was refused: {receipt['refused'][0]}")
            for first, last in receipt["stored"]:
                for seq in range(first, last + 1):
                    if kept := self.unreceipted.pop((receipt["boot"], seq), None):
                        waits_s.append(now_s - kept[1])
        return waits_s

    def _keep(self, boot: int, seq: int, payload: bytes) -> bytes:
        frame = frames.frame(frames.PUBLISH, self._topic + payload)
        self.made[boot] = seq + 1
        self.unreceipted[boot, seq] = frame, time.monotonic()
        return frame


class Fleet:
    def __init__(self, devices: Iterable[dict[str, str]], port: int) -> None:
        self.wearables = [Wearable(device, port) for device in devices]
        self._selector = selectors.DefaultSelector()
        for wearable in self.wearables:
            self._selector.register(wearable.socket, selectors.EVENT_READ, wearable)

    def __enter__(self) -> "Fleet":
        return self

    def __exit__(self, *_: object) -> None:
        self._selector.close()
        for wearable in self.wearables:
            wearable.socket.close()

    def with_news(self, wait_s: float) -> list[Wearable]:
        return [key.data for key, _ in self._selector.select(wait_s)]

    @property
    def unreceipted(self) -> int:
        return sum(len(wearable.unreceipted) for wearable in self.wearables)
