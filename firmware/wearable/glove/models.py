"""Fetches the model that `config` names, a part at a time, and uses it if its checksum is right."""

import gc
import json
import os
import struct
from binascii import unhexlify
from hashlib import sha256

from micropython import const

from wearable import files
from wearable.care import Care
from wearable.clock import Clock
from wearable.journal import Journal
from wearable.net.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, BinaryIO

    from wearable.glove.network import Network

_FILE, _ARRIVING = "model", "model.new"
_HEADER = b"HRMD\x01"
_TAG_BYTES = const(8)
_ASK_AGAIN_MS = const(20_000)
_AFTER_FAILURE_MS = const(600_000)
_SPARE_HEAP = const(32 * 1024)  # for two windows and the front end, beside the recording


class Models:
    def __init__(self, link: Link, care: Care, clock: Clock, journal: Journal) -> None:
        self.card: dict[str, Any] | None = None
        self.network: Network | None = None
        self._link, self._care, self._clock, self._journal = link, care, clock, journal
        self._stored, self._loaded = _digest(_FILE), b""
        self._offer: dict[str, Any] | None = None
        self._wanted = b""
        self._part = self._size = self._ask_ms = 0

    def step(self) -> None:
        offer = self._care.known.get("model")
        if offer is not self._offer:
            self._offer, wanted = offer, unhexlify(offer["sha256"]) if offer else b""
            if wanted != self._wanted:
                self._wanted, self._part, self._size, self._ask_ms = wanted, 0, 0, 0
        if self._is_fetching() and self._link.has_room and self._clock.now_ms() >= self._ask_ms:
            self._ask_ms = self._clock.now_ms() + _ASK_AGAIN_MS
            self._link.subscribe(self._channel())

    def take_part(self, channel: str, payload: memoryview) -> None:
        """The broker may still hold a part of an earlier model, which its tag gives away."""
        is_next = self._is_fetching() and channel == self._channel()
        if not (
            self._offer and is_next and bytes(payload[:_TAG_BYTES]) == self._wanted[:_TAG_BYTES]
        ):
            return
        self._link.unsubscribe(channel)
        try:
            with open(_ARRIVING, "ab" if self._part else "wb") as file:
                self._size += file.write(payload[_TAG_BYTES:])
            self._part, self._ask_ms = self._part + 1, 0
            if self._size >= self._offer["size_bytes"]:
                if _digest(_ARRIVING) != self._wanted:
                    raise OSError("its checksum is wrong")
                os.rename(_ARRIVING, _FILE)
                self._stored = self._wanted
                self._journal.event("model_stored", model=self._offer["id"])
        except OSError as error:
            files.remove(_ARRIVING)
            self._part, self._size, self._ask_ms = 0, 0, self._clock.now_ms() + _AFTER_FAILURE_MS
            self._journal.event("model_refused", model=self._offer["id"], reason=str(error))

    def load(self) -> None:
        """Between sessions. Only the model that `config` names is ever used."""
        usable = self._stored if self._stored == self._wanted else b""
        if usable == self._loaded:
            return
        self._loaded, self.card, self.network = usable, None, None
        if usable:
            try:
                with open(_FILE, "rb") as file:
                    self._read(file)
            except (ImportError, MemoryError, OSError, ValueError) as error:
                print("the network" if self.card else "the model", "is not used:", repr(error))

    def _read(self, file: BinaryIO) -> None:
        if file.read(len(_HEADER)) != _HEADER:
            raise ValueError("it is for newer firmware")
        self.card = card = json.loads(file.read(struct.unpack("<H", file.read(2))[0]))
        if about := card.pop("network"):
            from wearable.glove import network

            gc.collect()
            spare = bytearray(_SPARE_HEAP)  # so that loading fails now, and not a session later
            weights = bytearray(about["size_bytes"])
            file.readinto(weights)  # type: ignore[attr-defined]
            self.network = network.Network(about, weights, len(card["exercises"]))
            del spare

    def _is_fetching(self) -> bool:
        return self._wanted not in (b"", self._stored)

    def _channel(self) -> str:
        return f"config/model/{self._part}"


def _digest(path: str) -> bytes:
    digest = sha256()
    try:
        with open(path, "rb") as file:
            while chunk := file.read(512):
                digest.update(chunk)
    except OSError:
        return b""
    return digest.digest()
