"""A virtual wearable's memory: the packets that have no receipt yet, a file each."""

import threading
import time
from math import inf
from pathlib import Path

from homereach.private_files import write_private
from homereach.protocol import binary_form
from homereach.protocol.messages import Receipt
from homereach.protocol.packet import Packet

RESEND_AFTER_S = 3
MOST_IN_FLIGHT = 200


class Spool:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._lock = threading.Lock()
        numbers = (path.stem.split("-") for path in folder.glob("*.packet"))
        self._sent_s = dict.fromkeys(sorted((int(boot), int(seq)) for boot, seq in numbers), -inf)

    def __len__(self) -> int:
        return len(self._sent_s)

    def keep(self, packet: Packet) -> None:
        write_private(self._path(packet.boot, packet.seq), binary_form.encode(packet))
        with self._lock:
            self._sent_s[packet.boot, packet.seq] = -inf

    def due(self) -> list[bytes]:
        """What is to be sent now, which is then not due again for a while."""
        now_s = time.monotonic()
        with self._lock:
            oldest = list(self._sent_s.items())[:MOST_IN_FLIGHT]
            numbers = [number for number, sent_s in oldest if now_s - sent_s >= RESEND_AFTER_S]
            self._sent_s.update(dict.fromkeys(numbers, now_s))
            return [self._path(*number).read_bytes() for number in numbers]

    def settle(self, receipt: Receipt) -> None:
        with self._lock:
            for boot, seq in list(self._sent_s):
                if boot == receipt.boot and receipt.settles(seq):
                    del self._sent_s[boot, seq]
                    self._path(boot, seq).unlink()

    def _path(self, boot: int, seq: int) -> Path:
        return self._folder / f"{boot}-{seq}.packet"
