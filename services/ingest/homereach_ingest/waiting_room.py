"""The bounded queue between the network thread and the thread that writes."""

import threading
from collections import deque
from dataclasses import dataclass
from datetime import datetime

MAX_BYTES = 64 << 20
BATCH_BYTES = 4 << 20
_OVERHEAD_BYTES = 2048  # so that tiny messages are bounded too: a batch holds 2,048 at most


@dataclass(frozen=True)
class Message:
    device_id: str
    channel: str
    payload: bytes
    received_at: datetime

    @property
    def size_bytes(self) -> int:
        return len(self.payload) + _OVERHEAD_BYTES


class WaitingRoom:
    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self._messages: deque[Message] = deque()
        self._free_bytes = max_bytes
        self._changed = threading.Condition()

    def put(self, message: Message, wait_s: float) -> bool:
        """False if no room came free in time. A message larger than the room fits it when empty."""

        def fits() -> bool:
            return not self._messages or message.size_bytes <= self._free_bytes

        with self._changed:
            if not self._changed.wait_for(fits, wait_s):
                return False
            self._messages.append(message)
            self._free_bytes -= message.size_bytes
            self._changed.notify_all()
            return True

    def take(self, wait_s: float) -> list[Message]:
        """Whatever has gathered, so that batches grow with the load and nothing waits for one."""
        batch, size_bytes = [], 0
        with self._changed:
            self._changed.wait_for(lambda: self._messages, wait_s)
            while self._messages and size_bytes < BATCH_BYTES:
                batch.append(self._messages.popleft())
                size_bytes += batch[-1].size_bytes
            self._free_bytes += size_bytes
            self._changed.notify_all()
        return batch
