"""Keeps a server that hangs from taking all of the sending threads."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

SEND_THREADS = 16
THREADS_A_SERVER = 3
STUCK_AFTER_S = 1.0


class Lanes:
    """At most `width` calls at a time for each key."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._started: defaultdict[str, list[float]] = defaultdict(list)
        self._changed = threading.Condition()

    @contextmanager
    def enter(self, key: str) -> Iterator[bool]:
        """Queues behind calls that are moving; gives False behind calls that are stuck."""
        started = self._take(key)
        try:
            yield started is not None
        finally:
            if started is not None:
                self._leave(key, started)

    def _take(self, key: str) -> float | None:
        with self._changed:
            while len(self._started[key]) >= self._width:
                patience_s = max(self._started[key]) + STUCK_AFTER_S - time.monotonic()
                if patience_s <= 0:
                    return None
                self._changed.wait(patience_s)
            self._started[key].append(started := time.monotonic())
            return started

    def _leave(self, key: str, started: float) -> None:
        with self._changed:
            self._started[key].remove(started)
            if not self._started[key]:
                del self._started[key]
            self._changed.notify_all()
