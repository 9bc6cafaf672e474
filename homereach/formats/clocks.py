"""Giving each row its true time: past wraps, daylight saving, stray and shared timestamps."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from homereach.formats.dates import DAY_S
from homereach.formats.export import Export, Samples, UnsettledError
from homereach.formats.stamps import spread_shared, without_strays
from homereach.motion.conversions import LATEST_S
from homereach.motion.plausibility import HIGHEST_RATE_HZ
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

_HOUR_S = 3600
_LONGEST_DETOUR = 50  # rows for which a counter may stray and still come back
_CONTEXT_ROWS = 4
_MOST_HELD_ROWS = 100_000


def timed(export: Export, given_hz: float | None) -> Iterator[Samples]:
    """The blocks, with times in seconds. A file's own times and rate beat `given_hz`."""
    if given_hz is not None and not 1 / HIGHEST_RATE_HZ <= given_hz <= HIGHEST_RATE_HZ:
        raise UnusableRecordingError(f"The rate must be above 0 and at most {HIGHEST_RATE_HZ} Hz.")
    if (first := next(export.blocks, None)) is None:
        return
    clock, rate_hz = export.clock, export.clock.rate_hz or given_hz
    stamps = np.unique(first.time_s[np.abs(first.time_s) < LATEST_S])
    # A spreadsheet may have cut the times down to minutes, or to one number for all.
    too_coarse = len(stamps) < 4 and len(first) > 10 * len(stamps)
    if (too_coarse or clock.counts_samples or not len(stamps)) and not rate_hz:
        fault = "The time never advances from row to row" if len(stamps) else "It has no times"
        fault = "Its rows are only numbered" if clock.counts_samples else fault
        doubt = f"The file does not tell its sampling rate. {fault}."
        raise UnsettledError(doubt, "rate_hz", "--rate")
    blocks: Iterator[Samples] = map(_finite, chain([first], export.blocks))
    if rate_hz and (too_coarse or not len(stamps)):
        if len(stamps):
            export.warn(f"The times are too coarse, so the rows were taken as {rate_hz:g} Hz.")
        yield from _numbered(blocks, float(stamps[0]) if len(stamps) else 0.0, rate_hz)
        return
    if clock.wraps_at:
        blocks = _unwrapped(blocks, clock.wraps_at)
    if rate_hz and clock.counts_samples:
        blocks = (replace(block, time_s=block.time_s / rate_hz) for block in blocks)
    if clock.follows_daylight_saving:
        blocks = _without_clock_changes(blocks, export)
    yield from _restamped(blocks, export, rate_hz)


def _finite(block: Samples) -> Samples:
    return replace(block, time_s=np.where(np.abs(block.time_s) < LATEST_S, block.time_s, np.nan))


def _numbered(blocks: Iterator[Samples], start_s: float, rate_hz: float) -> Iterator[Samples]:
    rows = 0
    for block in blocks:
        yield replace(block, time_s=start_s + np.arange(rows, rows + len(block)) / rate_hz)
        rows += len(block)


def _unwrapped(blocks: Iterator[Samples], wraps_at: float) -> Iterator[Samples]:
    """Each step goes the short way round, so that the way to a stray value and back cancels out."""
    last = None
    for block in blocks:
        time_s, known = block.time_s.copy(), np.flatnonzero(np.isfinite(block.time_s))
        if len(known):
            values = np.concatenate([[time_s[known[0]] if last is None else last], time_s[known]])
            wraps = -np.round(np.diff(values) / wraps_at)
            steps = np.diff(values) + wraps * wraps_at
            leaps = np.flatnonzero(np.abs(steps) > wraps_at / 16)
            for detour in np.split(leaps, np.flatnonzero(np.diff(leaps) > _LONGEST_DETOUR) + 1):
                if len(detour) > 1:
                    wraps[detour[-1]] -= np.round(steps[detour].sum() / wraps_at)
                elif len(detour) and steps[detour[0]] < 0 and 1 < detour[0] < len(steps) - 2:
                    wraps[detour[0]] += 1  # it never comes back, so it was a long pause
            time_s[known] += np.cumsum(wraps) * wraps_at
            last = time_s[known[-1]]
        yield replace(block, time_s=time_s)


def _without_clock_changes(blocks: Iterator[Samples], export: Export) -> Iterator[Samples]:
    """A leap of just one hour, on the hour and at night, is the clock's and not the recording's."""
    last_s, shift_s = np.nan, 0.0
    for block in blocks:
        time_s, known = block.time_s.copy(), np.flatnonzero(np.isfinite(block.time_s))
        steps_s: Floats = np.diff(time_s[known], prepend=last_s)
        at_night = (time_s[known] + _HOUR_S) % DAY_S < 6 * _HOUR_S
        changed = (np.abs(np.abs(steps_s) - _HOUR_S) <= 1) & (time_s[known] % _HOUR_S <= 1)
        leaps_s = np.where(changed & at_night, np.sign(steps_s) * _HOUR_S, 0)
        if leaps_s.any():
            export.warn("The clock changed for daylight saving. Times go on as before the change.")
        last_s = time_s[known[-1]] if len(known) else last_s
        time_s[known] -= shift_s + np.cumsum(leaps_s)
        shift_s += leaps_s.sum()
        yield replace(block, time_s=time_s)


def _restamped(
    blocks: Iterator[Samples], export: Export, rate_hz: float | None
) -> Iterator[Samples]:
    """A block's last rows wait for the next, by whose first ones they are judged."""
    block, is_first = next(blocks), True
    for following in chain(blocks, [None]):
        time_s, strays = without_strays(block.time_s, is_first, is_last=following is None)
        if strays:
            export.warn(
                "Single timestamps were far off, and have been replaced from their neighbours."
            )
        block, ready = replace(block, time_s=time_s), len(block)
        if following is not None:
            ready = max(ready - _CONTEXT_ROWS, 0)
            before = np.flatnonzero(time_s[:ready] != time_s[ready])
            ready = (
                before[-1] + 1 if len(before) and ready - before[-1] < _MOST_HELD_ROWS else ready
            )
        time_s, shared = spread_shared(block, rate_hz, is_first)
        if shared:
            export.warn("Some samples shared a timestamp, and have been spread out evenly.")
        if ready:
            yield replace(block, time_s=time_s)[:ready]
            is_first = False
        if following is not None:
            block = Samples.joined([block[ready:], following])
