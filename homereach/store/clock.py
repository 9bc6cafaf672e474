"""From a device's time since boot to the time of day."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self

import numpy as np
from sqlalchemy import select, tuple_

from homereach.store.database import Transaction, in_chunks
from homereach.store.tables import Boot
from homereach.times import from_epoch_us, to_epoch_us

Source = tuple[str, int]
"""A device, and one of its boots."""

Anchor = Sequence[int]
"""A `t_us`, and the `epoch_us` that the device gave for it."""

MAX_ANCHORS = 128
MAX_DRIFT = 1e-3  # ten times that of a poor crystal; more means that the clock was set
DRIFT_SPAN_US = 600_000_000  # over less, the anchors' own error outweighs any drift
AHEAD_LIMIT = timedelta(days=1)
EARLIEST_US = to_epoch_us(datetime(2020, 1, 1, tzinfo=UTC))  # unset clocks say 1970 or 2000
_LATEST_US = to_epoch_us(datetime(2200, 1, 1, tzinfo=UTC))


@dataclass(frozen=True)
class Clock:
    start_epoch_us: int
    drift: float = 0.0
    estimated: bool = False
    """Judged from arrival alone: the true time is this or earlier."""

    @classmethod
    def of(cls, boot: Boot) -> Self:
        if not boot.anchors:
            return cls(boot.latest_start_epoch_us, estimated=True)
        return cls(*_fit(boot.anchors))

    def epoch_us(self, t_us: int) -> int:
        return self.start_epoch_us + t_us + round(self.drift * t_us)

    def t_us(self, epoch_us: int) -> int:
        return round((epoch_us - self.start_epoch_us) / (1 + self.drift))


def read_clocks(tx: Transaction, sources: Collection[Source]) -> dict[Source, Clock]:
    return {
        (boot.device_id, boot.boot): Clock.of(boot)
        for chunk in in_chunks(list(sources))
        for boot in tx.scalars(select(Boot).where(tuple_(Boot.device_id, Boot.boot).in_(chunk)))
    }


def bounded_us(epoch_us: int) -> int:
    """A corrupt `t_us` can lie past the end of the calendar."""
    return min(max(epoch_us, 0), _LATEST_US)


def as_datetime(epoch_us: int) -> datetime:
    return from_epoch_us(bounded_us(epoch_us))


def is_believable(utc_ms: int, received_at: datetime) -> bool:
    return EARLIEST_US <= utc_ms * 1000 <= to_epoch_us(received_at + AHEAD_LIMIT)


def thinned(anchors: Iterable[Anchor]) -> list[list[int]]:
    """The first anchor of each stretch, with stretches just long enough to leave few."""
    kept = sorted(map(list, anchors))
    stretch_us = 1_000_000
    while True:
        kept = sorted({t_us // stretch_us: [t_us, at] for t_us, at in reversed(kept)}.values())
        if len(kept) <= MAX_ANCHORS:
            return kept
        stretch_us *= 2


def _fit(anchors: Sequence[Anchor]) -> tuple[int, float]:
    """Medians throughout, so that a few wrong anchors change nothing."""
    t_us, epoch_us = np.array(anchors, np.int64).T
    starts_us = epoch_us - t_us
    spans_us = t_us[:, None] - t_us
    apart = spans_us >= DRIFT_SPAN_US
    slopes = (starts_us[:, None] - starts_us)[apart] / spans_us[apart]
    slopes = slopes[np.abs(slopes) <= MAX_DRIFT]
    drift = float(np.median(slopes)) if len(slopes) else 0.0
    starts_us -= np.round(drift * t_us).astype(np.int64)
    # Of two middle values the later stated wins, as clocks are set to put them right.
    middle = np.argsort(starts_us, kind="stable")[(len(t_us) - 1) // 2 : len(t_us) // 2 + 1]
    return int(starts_us[middle.max()]), drift
