"""A wearable in software. It keeps and resends whatever has no receipt."""

import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from homereach.broker.client import Connection, Login
from homereach.motion.recording import Recording
from homereach.protocol import topics
from homereach.protocol.messages import Config, Cue, Receipt, Status
from homereach.protocol.packet import CUE_SHOWN, SESSION_END, SESSION_START, Packet, Samples
from homereach.simulate.packets import Boot, blocks
from homereach.simulate.spool import Spool
from homereach.times import to_epoch_ms, utc_now

SEND_EVERY_S = 0.1
LIVE_PACKET_S = 0.5


class VirtualWearable:
    def __init__(
        self, login: Login, folder: Path, show: Callable[[Cue], None] = lambda cue: None
    ) -> None:
        self.spool = Spool(folder / "spool")
        self.config: Config | None = None
        self._id = login.username
        self._shown = folder / "shown-cues.txt"
        self._shown.touch()
        self._show = show
        self._boot = Boot(utc_now())
        self._off = threading.Event()
        self._running = ExitStack()
        self._connection = Connection(
            login,
            [topics.down(self._id, "#")],
            self._receive,
            on_ready=self._send_status,
            last_will=(topics.up(self._id, "status"), Status(online=False).model_dump_json()),
        )

    def __enter__(self) -> Self:
        self._running.enter_context(self._connection)
        sender = threading.Thread(target=self._keep_sending, daemon=True)
        sender.start()
        self._running.callback(sender.join)
        return self

    def __exit__(self, *_: object) -> None:
        self._off.set()
        self._send_status()
        self._running.close()

    def keep(self, packets: Iterable[Packet]) -> None:
        for packet in packets:
            self.spool.keep(packet)

    def exercise(
        self, recording: Recording, labels: Mapping[str, Any], stop: threading.Event
    ) -> None:
        """Record a session at its true pace, or until `stop`."""
        self.stream(blocks(recording, LIVE_PACKET_S), labels, stop)

    def stream(
        self, timed: Iterable[tuple[int, Samples]], labels: Mapping[str, Any], stop: threading.Event
    ) -> None:
        """As `exercise`, of samples that come with their offsets in microseconds."""
        start_us = end_us = self._now_us()
        self.keep([self._boot.event(start_us, SESSION_START, **labels)])
        for offset_us, samples in timed:
            last_us = start_us + offset_us + samples.duration_us
            if stop.wait(max(last_us - self._now_us(), 0) / 1e6):
                break
            self.keep([self._boot.samples(start_us + offset_us, samples)])
            end_us = max(end_us, last_us)
        self.keep([self._boot.event(max(end_us + 1, self._now_us()), SESSION_END)])

    def _now_us(self) -> int:
        return self._boot.t_us(utc_now())

    def _keep_sending(self) -> None:
        while not self._off.wait(SEND_EVERY_S):
            if self._connection.ready.is_set():
                for payload in self.spool.due():
                    self._connection.publish(topics.up(self._id, "data"), payload)

    def _send_status(self) -> None:
        status = Status(online=not self._off.is_set(), firmware="virtual", backlog=len(self.spool))
        self._connection.publish(topics.up(self._id, "status"), status.model_dump_json())

    def _receive(self, topic: str, payload: bytes) -> None:
        _, channel = topics.device_and_channel(topic)
        if channel == "receipt":
            self.spool.settle(Receipt.model_validate_json(payload))
        elif channel == "config":
            self.config = Config.model_validate_json(payload) if payload else None
            self._boot.assignment = self.config.assignment if self.config else None
        elif channel == "cue":
            self._show_once(Cue.model_validate_json(payload))

    def _show_once(self, cue: Cue) -> None:
        if (
            cue.expires_utc_ms <= to_epoch_ms(utc_now())
            or cue.id in self._shown.read_text().split()
        ):
            return
        self._show(cue)
        self.keep([self._boot.event(self._now_us(), CUE_SHOWN, id=cue.id)])
        with self._shown.open("a") as shown:
            print(cue.id, file=shown)
