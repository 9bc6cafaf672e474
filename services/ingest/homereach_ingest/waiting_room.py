"""The bounded queue between the network thread and the thread that writes. Devices take turns."""

import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

MAX_BYTES = 64 << 20
BATCH_BYTES = 4 << 20
TURN_BYTES = 64 << 10  # of one device in one batch, or else one message
OVERHEAD_BYTES = 512  # so that tiny messages are bounded too


class Message(NamedTuple):
    device_id: str
    channel: str
    payload: bytes
    received_at: datetime


@dataclass
class _Line:
    messages: deque[Message] = field(default_factory=deque)
    size_bytes: int = 0


class WaitingRoom:
    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self._lines: dict[str, _Line] = {}  # by device, in the order of their turns
        self._free_bytes = max_bytes
        self._changed = threading.Condition()

    def admit(self, messages: Iterable[Message]) -> tuple[list[Message], list[Message]]:
        """Those that got in, and the rest: of devices that hold as much as is still free."""
        admitted, turned_away = [], []
        with self._changed:
            for message in messages:
                line = self._lines.get(message.device_id) or _Line()
                if line.size_bytes < self._free_bytes:
                    self._lines[message.device_id] = line
                    line.messages.append(message)
                    line.size_bytes += (size_bytes := len(message.payload) + OVERHEAD_BYTES)
                    self._free_bytes -= size_bytes
                    admitted.append(message)
                else:
                    turned_away.append(message)
            self._changed.notify()
        return admitted, turned_away

    def take(self, wait_s: float) -> list[Message]:
        """Whatever has gathered, so that batches grow with the load and nothing waits for one."""
        batch, batch_bytes = [], 0
        with self._changed:
            self._changed.wait_for(lambda: self._lines, wait_s)
            for device_id in list(self._lines):
                line, turn_bytes = self._lines.pop(device_id), 0
                while line.messages and turn_bytes < TURN_BYTES:
                    batch.append(line.messages.popleft())
                    turn_bytes += len(batch[-1].payload) + OVERHEAD_BYTES
                line.size_bytes -= turn_bytes
                if line.messages:
                    self._lines[device_id] = line
                if (batch_bytes := batch_bytes + turn_bytes) >= BATCH_BYTES:
                    break
            self._free_bytes += batch_bytes
        return batch
