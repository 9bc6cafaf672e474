"""Joining files that hold different signals or sensors, by their times."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from homereach.formats import clocks
from homereach.formats.export import UNNAMED_SENSOR, Export, Samples
from homereach.formats.samples import NO_ROWS
from homereach.motion.recording import UnusableRecordingError, longest_bridge_s
from homereach.motion.units import Floats

_CLEARLY_FASTER = 1.2
_APART = "The files were not recorded at the same time, or not on one clock."


class _Cursor:
    """One file's rows around the time that has been reached."""

    def __init__(self, export: Export, rate_hz: float | None) -> None:
        self.blocks = clocks.timed(export, rate_hz)
        if (first := next(self.blocks, None)) is None:
            raise UnusableRecordingError(NO_ROWS)
        self.rows = first
        steps_s = np.diff(np.unique(first.time_s[np.isfinite(first.time_s)]))
        self.period_s = float(np.median(steps_s)) if len(steps_s) else 1.0

    @property
    def reached_s(self) -> float:
        known_s = self.rows.time_s[np.isfinite(self.rows.time_s)]
        return float(known_s[-1]) if len(known_s) else -np.inf

    def read_on(self) -> bool:
        if (block := next(self.blocks, None)) is not None:
            self.rows = Samples.joined([self.rows, block])
        return block is not None

    def at(self, time_s: Floats) -> dict[str, Floats]:
        """Its signals at those times. NaN in its gaps, and more than a period past its ends."""
        known_s = time_s[np.isfinite(time_s)]
        from_s, until_s = (known_s.min(), known_s.max()) if len(known_s) else (-np.inf, -np.inf)
        bridge_s = longest_bridge_s(self.period_s)
        while True:
            self.rows = self.rows[self.rows.time_s >= from_s - bridge_s]
            if self.reached_s >= until_s or not self.read_on():
                break
        signals = _only_sensor(self.rows).items()
        return {name: self._between(values, time_s, bridge_s) for name, values in signals}

    def _between(self, values: Floats, time_s: Floats, bridge_s: float) -> Floats:
        sound = np.isfinite(values).all(axis=1)
        own_s, first = np.unique(self.rows.time_s[sound], return_index=True)
        if not len(own_s):
            return np.full((len(time_s), values.shape[1]), np.nan)
        found = np.column_stack([np.interp(time_s, own_s, own) for own in values[sound][first].T])
        edges_s = np.concatenate([[-np.inf], own_s, [np.inf]])
        after = np.searchsorted(edges_s, time_s).clip(1, len(edges_s) - 1)
        since_s, to_s = time_s - edges_s[after - 1], edges_s[after] - time_s
        near = (since_s + to_s <= bridge_s) | (np.minimum(since_s, to_s) <= self.period_s)
        return np.where(near[:, None], found, np.nan)


def of_one_sensor(parts: Mapping[str, Export], rate_hz: float | None) -> Export:
    """`parts` has the file to take each signal from. The faster of acc and gyr gives the times."""
    exports = list(dict.fromkeys(parts.values()))
    if len(exports) == 1:
        return exports[0]

    def blocks() -> Iterator[Samples]:
        cursors = {export: _Cursor(export, rate_hz) for export in exports}
        base = cursors[exports[0]]
        if "gyr" in parts and cursors[parts["gyr"]].period_s * _CLEARLY_FASTER < base.period_s:
            base = cursors[parts["gyr"]]
        met = False
        for block in chain([base.rows], base.blocks):
            found = {
                export: _only_sensor(block) if cursor is base else cursor.at(block.time_s)
                for export, cursor in cursors.items()
            }
            signals = {name: found[export][name] for name, export in parts.items()}
            needed = [values[:, 0] for name, values in signals.items() if name != "mag"]
            met |= bool(np.isfinite(needed).all(axis=0).any())
            yield replace(block, sensors={UNNAMED_SENSOR: signals})
        if not met:
            raise UnusableRecordingError(_APART)

    return _together(exports, frozenset(parts), blocks())


def of_sensors(exports: Mapping[str, Export], rate_hz: float | None) -> Export:
    """One table, in which each sensor leaves the others' rows empty."""

    def blocks() -> Iterator[Samples]:
        cursors = {place: _Cursor(export, rate_hz) for place, export in exports.items()}
        going, met = set(cursors.values()), False
        while going:
            slowest = min(going, key=lambda each: each.reached_s)
            until_s = slowest.reached_s
            if not slowest.read_on():
                going.remove(slowest)
            parts = {}
            for place, cursor in cursors.items():
                later = (cursor.rows.time_s > until_s) & bool(going)
                parts[place], cursor.rows = cursor.rows[~later], cursor.rows[later]
            met |= all(map(len, parts.values()))
            if any(map(len, parts.values())):
                yield _side_by_side(parts)
        if not met:
            raise UnusableRecordingError(_APART)

    signals = frozenset().union(*(export.signals for export in exports.values()))
    return _together(list(exports.values()), signals, blocks())


def _side_by_side(parts: Mapping[str, Samples]) -> Samples:
    time_s = np.unique(np.concatenate([part.time_s for part in parts.values()]))
    sensors: dict[str, dict[str, Floats]] = {place: {} for place in parts}
    for place, part in parts.items():
        rows = np.searchsorted(time_s, part.time_s)
        for name, values in _only_sensor(part).items():
            sensors[place][name] = np.full((len(time_s), values.shape[1]), np.nan)
            sensors[place][name][rows[::-1]] = values[::-1]  # of repeats, the first stays
    return Samples(time_s, sensors, min(part.share_read for part in parts.values()))


def _together(exports: list[Export], signals: frozenset[str], blocks: Iterator[Samples]) -> Export:
    def with_warnings() -> Iterator[Samples]:
        yield from blocks
        for warning in (warning for export in exports for warning in export.warnings):
            joined.warn(warning)

    first = exports[0]
    # Each file's times have been mended already.
    clock = replace(first.clock, rate_hz=None, counts_samples=False, wraps_at=None)
    certain = all(export.units_certain for export in exports)
    joined = Export(first.format, signals, with_warnings(), clock, certain, first.gravity_removed)
    return joined


def _only_sensor(samples: Samples) -> Mapping[str, Floats]:
    if len(samples.sensors) > 1:
        raise UnusableRecordingError(
            "A table of several sensors cannot be joined with other files."
        )
    return next(iter(samples.sensors.values()))
