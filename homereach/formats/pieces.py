"""A recording of any length as clean pieces, in order of time and in little memory."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from homereach.formats import clocks, export
from homereach.formats.export import Export, Samples
from homereach.formats.samples import NO_ROWS, NO_USABLE_ROWS, Cleaner
from homereach.motion.recording import (
    Omission,
    Recording,
    UnusableRecordingError,
    longest_bridge_s,
)

LATEST_ROW_S = 60  # how far a row may lie behind those before it, in a file of several pieces
_FEW_TOO_LATE = 100
_MOST_WAITING_ROWS = 1_000_000


class Pieces:
    """Iterate once. The attributes tell of all that has been read so far."""

    def __init__(self, found: Export, rate_hz: float | None) -> None:
        self.export, self._given_hz = found, rate_hz
        self.share_read, self.has_one_sensor = 0.0, True
        self.samples: Counter[str] = Counter()
        self.gaps: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
        self._omitted: Counter[Omission] = Counter()
        self._last_s: dict[str, float] = {}
        self._only: Recording | None = None
        self._reordered, self._too_late = False, 0

    def __iter__(self) -> Iterator[Recording]:
        cleaner, count = Cleaner(self.export, self._given_hz), 0
        for count, rows in enumerate(self._cut(clocks.timed(self.export, self._given_hz)), 1):
            piece, self.share_read = cleaner.clean(rows), rows.share_read
            self.has_one_sensor = len(rows.sensors) == 1
            self._only = piece if count == 1 else None
            self._note(piece, rows)
            if piece.tracks:
                yield piece
        if not self.samples:
            raise UnusableRecordingError(NO_USABLE_ROWS if count else NO_ROWS)

    @property
    def warnings(self) -> tuple[str, ...]:
        if self._only:
            return (*self.export.warnings, *self._only.all_warnings)
        found = [
            f"Left out {n} of the samples because they {why}." for why, n in self._omitted.items()
        ]
        if self._too_late:
            found.append(
                f"Left out {self._too_late} of the samples because they came far too late."
            )
        if self._reordered:
            found.append("Some samples were out of order and have been sorted by time.")
        if gaps := max(self.gaps.values(), key=len, default=[]):
            missing_s = sum(end_s - start_s for start_s, end_s in gaps)
            where = "1 gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
            found.append(f"{missing_s:.1f} s of the recording are missing, in {where}.")
        return (*self.export.warnings, *found)

    def _cut(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        """The last minute of each piece waits for the next, among which late rows may be."""
        held: list[Samples] = []
        done_s = -np.inf
        for block in blocks:
            if sum(map(len, held)) >= export.ROWS_A_BLOCK:
                rows = Samples.joined(held)
                known_s = rows.time_s[np.isfinite(rows.time_s)]
                # Not the very last time, which one corrupt row could put years ahead.
                until_s = np.median(known_s[-100:]) - LATEST_ROW_S if len(known_s) else done_s
                waits = rows.time_s > until_s
                if waits.sum() > _MOST_WAITING_ROWS:
                    raise _out_of_order(until_s)
                held = [rows[waits]]
                if not waits.all():
                    done_s = max(done_s, float(until_s))
                    yield rows[~waits]
            late = block.time_s <= done_s
            if late.sum() > max(_FEW_TOO_LATE, len(block) / 100):
                raise _out_of_order(block.time_s[late][0])
            self._too_late += int(late.sum())
            held.append(block[~late] if late.any() else block)
        if any(map(len, held)):
            yield replace(Samples.joined(held), share_read=1.0)

    def _note(self, piece: Recording, rows: Samples) -> None:
        self._omitted[Omission.MISSING] += len(rows) * (len(rows.sensors) - len(piece.tracks))
        for sensor, track in piece.tracks.items():
            self.samples[sensor] += len(track)
            self._omitted.update({why: len(own) for why, own in track.omitted.items()})
            self._reordered |= bool(track.reordered)
            first_s, last_s = float(track.time_s[0]), self._last_s.get(sensor, np.inf)
            if first_s - last_s > longest_bridge_s(1 / track.rate_hz):
                self.gaps[sensor].append((last_s, first_s))
            self.gaps[sensor] += track.gaps
            self._last_s[sensor] = float(track.time_s[-1])
        self._omitted[Omission.NOT_ITS_OWN] = 0
        self._omitted = +self._omitted


def _out_of_order(time_s: float) -> UnusableRecordingError:
    return UnusableRecordingError(
        f"The time goes back to {time_s:g} s. A long recording must be in order of "
        "time: sort it, or save each recording as a file of its own."
    )
