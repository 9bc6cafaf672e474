"""One reader of the coach's feedback, shared by all of this process's event streams."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from homereach.live import streams

FRESH_S = 15


class Hub:
    """Only each patient's newest state is kept, so a slow listener skips and never lags."""

    def __init__(self, redis_url: str) -> None:
        self.is_connected = self.has_stopped = False
        self._url = redis_url
        self._latest: dict[str, tuple[float, streams.Entry]] = {}
        self._listeners: defaultdict[str, set[threading.Event]] = defaultdict(set)
        self._lock = threading.Lock()

    def run(self, stop: threading.Event) -> None:
        tidied_s = time.monotonic()
        for entries in streams.read(self._url, streams.FEEDBACK, stop):
            self.is_connected, now_s = entries is not None, time.monotonic()
            with self._lock:
                for entry in entries or ():
                    patient_id = entry[b"patient_id"].decode()
                    self._latest[patient_id] = now_s, entry
                    for listener in self._listeners.get(patient_id, ()):
                        listener.set()
            if now_s > tidied_s + FRESH_S:
                tidied_s = now_s
                self._latest = {p: e for p, e in self._latest.items() if now_s < e[0] + FRESH_S}
        self.has_stopped = True

    def latest(self, patient_id: str) -> streams.Entry | None:
        at_s, entry = self._latest.get(patient_id, (0.0, None))
        return entry if time.monotonic() < at_s + FRESH_S else None

    @contextmanager
    def listening(self, patient_id: str) -> Iterator[threading.Event]:
        """The event is set whenever there is news of that patient."""
        news = threading.Event()
        with self._lock:
            self._listeners[patient_id].add(news)
        try:
            yield news
        finally:
            with self._lock:
                self._listeners[patient_id].remove(news)
                if not self._listeners[patient_id]:
                    del self._listeners[patient_id]
