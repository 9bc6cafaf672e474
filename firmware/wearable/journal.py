"""Numbers and stamps this boot's packets, spools them, and owns up to those that did not fit."""

import os

from wearable import packets
from wearable.clock import Clock
from wearable.spool import Spool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Journal:
    def __init__(self, spool: Spool, clock: Clock, assignment: str | None) -> None:
        self.assignment = assignment
        self.session: bytes | None = None  # the UUID of one that was started elsewhere
        self.boot = int.from_bytes(os.urandom(7), "little") >> 3
        self._spool, self._clock = spool, clock
        self._seq = 0
        self._lacks_time = False
        self._dropped: dict[str, Any] | None = None  # the event that is yet to say so
        self._report_after = 0

    def event(self, name: str, t_us: int | None = None, **details: Any) -> None:
        details["event"] = name
        self._keep(self._clock.now_us() if t_us is None else t_us, packets.fields(details), 0)

    def samples(self, t_us: int, body: bytes, count: int) -> None:
        self._keep(t_us, body, count)

    def step(self) -> None:
        """One packet with the time of day is enough to place all of the boot's earlier ones."""
        if self._lacks_time and self._clock.utc_ms() is not None:
            self._lacks_time = False
            self.event("clock_set")
        spool = self._spool
        if spool.damaged or spool.foreign:
            damaged, foreign, spool.damaged, spool.foreign = spool.damaged, spool.foreign, 0, 0
            self.event("spool_fault", damaged_packets=damaged, unreadable_files=foreign)

    def report_drops(self) -> None:
        if self._dropped:
            report = packets.fields(self._dropped)
            if self._append(self._seq, self._clock.now_us(), report, False):
                self._seq += 1
                self._dropped = None

    def _keep(self, t_us: int, body: bytes, samples: int) -> None:
        seq = self._seq
        self._seq += 1
        if self._append(seq, t_us, body, samples > 0):
            if samples:
                self._report_after = 0
            self.report_drops()
            return
        self._dropped = self._dropped or {"event": "dropped", "first_seq": seq, "samples": 0}
        self._dropped["last_seq"] = seq
        self._dropped["samples"] += samples
        # At once, in case the power goes, and then ever more seldom, so that the reports fit.
        if seq - self._dropped["first_seq"] >= self._report_after:
            self._report_after = 2 * self._report_after + 1
            self.report_drops()

    def _append(self, seq: int, t_us: int, body: bytes, has_samples: bool) -> bool:
        utc_ms = self._clock.utc_ms(t_us)
        self._lacks_time = self._lacks_time or utc_ms is None
        head = packets.head(
            self.boot, seq, t_us, utc_ms, self.assignment, self.session, has_samples
        )
        return self._spool.append(head + body, not has_samples)
