"""Redis streams that never make a writer wait, and whose readers come back by themselves."""

import logging
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

log = logging.getLogger(__name__)

PACKETS, FEEDBACK = "homereach:live:packets", "homereach:live:feedback"
MOST_ENTRIES = 2000
KEPT_S = 60  # after a stream's last entry
RETRY_WAIT_S = 0.5
GATHERING_S = 0.005  # between writes, as a round trip costs more than an entry
_BLOCK_MS = 500
_TIMEOUT_S = 5
_AWAY = (RedisError, ValueError)  # the latter for a URL that names no Redis

Entry = Mapping[bytes, bytes]


class Writer:
    """Writes on a thread of its own. What Redis cannot take, or not in time, is dropped."""

    def __init__(self, url: str, stream: str) -> None:
        self._url, self._stream = url, stream
        self._waiting: deque[Entry] = deque(maxlen=MOST_ENTRIES)
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None

    def add(self, *entries: Entry) -> None:
        with self._changed:
            self._waiting.extend(entries)
            # The thread ends when it is idle, so that nobody has to close a writer.
            if self._thread is None:
                self._thread = threading.Thread(target=self._keep_writing, daemon=True)
                self._thread.start()
            self._changed.notify()

    def _keep_writing(self) -> None:
        redis, was_away = None, False
        while entries := self._take():
            try:
                redis = redis or _connect(self._url)
                pipeline = redis.pipeline(transaction=False)
                for entry in entries:
                    pipeline.xadd(self._stream, dict(entry.items()), maxlen=MOST_ENTRIES)
                pipeline.expire(self._stream, KEPT_S)
                pipeline.execute()
                was_away = False
                time.sleep(GATHERING_S)
            except _AWAY as error:
                if not was_away:
                    log.warning("Redis is away, so there is no live feedback: %s", error)
                was_away = True

    def _take(self) -> list[Entry]:
        with self._changed:
            if not self._changed.wait_for(lambda: self._waiting, _TIMEOUT_S):
                self._thread = None
            entries = list(self._waiting)
            self._waiting.clear()
            return entries


def read(url: str, stream: str, stop: threading.Event) -> Iterator[list[Entry] | None]:
    """What is added from now on, as it gathers, at least twice a second. None: Redis is away."""
    was_away = False
    while not stop.is_set():
        try:
            with _connect(url) as redis:
                newest = redis.xrevrange(stream, count=1)
                last_id = newest[0][0] if newest else b"0"
                was_away = False
                yield []
                while not stop.is_set():
                    found = redis.xread({stream: last_id}, block=_BLOCK_MS)
                    entries = found[0][1] if found else []
                    last_id = entries[-1][0] if entries else last_id
                    yield [fields for _, fields in entries]
        except _AWAY as error:
            if not was_away:
                log.warning("Redis is away, so there is no live feedback: %s", error)
            was_away = True
            yield None
            stop.wait(RETRY_WAIT_S)


def _connect(url: str) -> Redis:
    return Redis.from_url(url, socket_timeout=_TIMEOUT_S, retry=Retry(NoBackoff(), 0), protocol=2)
