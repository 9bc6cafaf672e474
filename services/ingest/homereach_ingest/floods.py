"""Finding the devices that send far more than can be stored.

Dropping their messages is not enough: passing them on takes the broker a whole core.
"""

import logging
import threading
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta

from sqlalchemy import update

from homereach.store import work
from homereach.store.among import among
from homereach.store.database import Database
from homereach.store.tables import Device
from homereach_ingest import metrics
from homereach_ingest.waiting_room import OVERHEAD_BYTES, Message

log = logging.getLogger(__name__)

MOST_UNSTORED_BYTES, WITHIN = 16 << 20, timedelta(seconds=10)
SHUT_OUT_FOR = timedelta(minutes=1)


class Floods:
    def __init__(self, now: datetime) -> None:
        self._unstored_bytes: Counter[str] = Counter()
        self._flooding: set[str] = set()
        self._counted_since, self._lock = now, threading.Lock()

    def count(self, unstored: Iterable[Message], now: datetime) -> None:
        with self._lock:
            if now > self._counted_since + WITHIN:
                self._unstored_bytes, self._counted_since = Counter(), now
            for device_id, _, payload, _ in unstored:
                before = self._unstored_bytes[device_id]
                self._unstored_bytes[device_id] = after = before + len(payload) + OVERHEAD_BYTES
                if before <= MOST_UNSTORED_BYTES < after:
                    self._flooding.add(device_id)

    def shut_out(self, database: Database, now: datetime) -> None:
        """Scoring tells the broker, and lets them in again."""
        with self._lock:
            device_ids, self._flooding = sorted(self._flooding), set()
        if not device_ids:
            return
        with database.writing() as tx:
            flooding = update(Device).where(among(Device.id, device_ids))
            tx.connection().execute(flooding.values(shut_out_until=now + SHUT_OUT_FOR))
            work.mark_due(tx, work.Kind.ADMIT, device_ids, now)
        metrics.SHUT_OUT.inc(len(device_ids))
        log.warning("for flooding, these devices are shut out for a minute: %s", device_ids)
