"""From a session's packets to a recording, with all sensors on one clock."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from homereach.motion.conversions import conversion_of
from homereach.motion.recording import Recording, Track
from homereach.motion.units import Floats
from homereach.protocol.packet import EVERYDAY_SENSORS, SIGNAL_CHANNELS, Samples
from homereach.store.clock import Clock, Source
from homereach.store.inbox import Received

JITTER_PERIODS = 2.5  # a packet that starts this near its turn has no samples missing before it
SLOWEST_SHARE = 1.1  # of the nominal period; slower than this, packets are being lost
REBOOT_S = 1.0


class Spaced(Protocol):
    """What says how a packet's samples lie in time."""

    @property
    def rate_hz(self) -> float: ...
    @property
    def dt_us(self) -> NDArray[np.int64] | None: ...
    def __len__(self) -> int: ...


@dataclass(frozen=True)
class _Run:
    """One sensor's samples from one boot."""

    source: Source
    time_s: Floats
    blocks: Sequence[Samples]


def recording_of(
    packets: Sequence[Received], clocks: Mapping[Source, Clock], origin_epoch_us: int
) -> Recording:
    found: defaultdict[tuple[str, Source], list[tuple[int, Samples]]] = defaultdict(list)
    for received in sorted(packets, key=lambda r: (r.packet.t_us, r.key)):
        if samples := received.packet.samples:
            found[samples.sensor, received.key[:2]].append((received.packet.t_us, samples))
    runs = defaultdict(list)
    for (sensor, source), own in found.items():
        clock, blocks = clocks[source], [samples for _, samples in own]
        starts_s = np.array([(clock.epoch_us(t_us) - origin_epoch_us) / 1e6 for t_us, _ in own])
        runs[sensor].append(_Run(source, sample_times_s(starts_s, blocks), blocks))
    tracks, warnings = {}, []
    for sensor, own_runs in sorted(runs.items()):
        kept = _one_after_another(own_runs)
        tracks[sensor], conversions = _track(kept)
        warnings += [f"{sensor}: {each}" if len(runs) > 1 else each for each in conversions]
        if len(kept) < len(own_runs):
            place = sensor.replace("_", " ")
            warnings.append(f"Two devices recorded the {place} at once; only one was measured.")
    return Recording(tracks, tuple(warnings))


def to_be_measured(recording: Recording, side: str) -> Recording:
    """Rings and bands serve only where nothing else was worn, and then those of that arm."""
    others = {name: t for name, t in recording.tracks.items() if name not in EVERYDAY_SENSORS}
    own = {name: t for name, t in recording.tracks.items() if name.startswith(side)}
    return Recording(others or own or recording.tracks, recording.warnings)


def sample_times_s(starts_s: Floats, blocks: Sequence[Spaced]) -> Floats:
    """Samples are spread evenly up to the next packet, as no sensor keeps its nominal rate."""
    counts = np.array([len(block) for block in blocks])
    periods_s = 1 / np.array([block.rate_hz for block in blocks])
    spans_s = np.diff(starts_s)
    if len(spans_s) >= 3:
        share = float(np.median(spans_s / (counts * periods_s)[:-1]))
        if 0 < share <= SLOWEST_SHARE:
            periods_s *= share
    late_periods = spans_s / periods_s[:-1] - counts[:-1]
    joined = np.flatnonzero((np.abs(late_periods) <= JITTER_PERIODS) & (spans_s > 0))
    periods_s[joined] = spans_s[joined] / counts[joined]
    firsts = np.cumsum(counts) - counts
    offsets_s = (np.arange(counts.sum()) - firsts.repeat(counts)) * periods_s.repeat(counts)
    for first, block in zip(firsts.tolist(), blocks, strict=True):
        if block.dt_us is not None:
            offsets_s[first : first + len(block)] = block.dt_us / 1e6
    return np.asarray(starts_s.repeat(counts) + offsets_s)


def _one_after_another(runs: Sequence[_Run]) -> list[_Run]:
    kept: list[_Run] = []
    for run in sorted(runs, key=lambda each: (each.time_s[0], each.source)):
        overlap_s = kept[-1].time_s[-1] - run.time_s[0] if kept else -np.inf
        if overlap_s < 0:
            kept.append(run)
        elif run.source[0] == kept[-1].source[0]:
            # One device cannot run two boots at once, so one of the clocks is off.
            time_s = run.time_s + overlap_s + REBOOT_S
            kept.append(_Run(run.source, time_s, run.blocks))
        elif len(run.time_s) > len(kept[-1].time_s):
            kept[-1] = run
    return kept


def _track(runs: Sequence[_Run]) -> tuple[Track, tuple[str, ...]]:
    """With what was converted, for a device that sends g or deg/s."""
    blocks = [block for run in runs for block in run.blocks]
    signals = {
        name: _joined(name, blocks)
        for name in SIGNAL_CHANNELS
        if any(name in block.signals for block in blocks)
    }
    rate_hz = float(np.median([block.rate_hz for block in blocks]))
    time_s = np.concatenate([run.time_s for run in runs])
    conversion = conversion_of(time_s, signals)
    return Track.from_samples(time_s, rate_hz, **conversion.applied(signals)), conversion.warnings


def _joined(name: str, blocks: Sequence[Samples]) -> Floats:
    """NaN where a packet lacks the signal."""
    width = max(block.signals[name].values.shape[1] for block in blocks if name in block.signals)
    values = np.full((sum(map(len, blocks)), width), np.nan)
    row = 0
    for block in blocks:
        if signal := block.signals.get(name):
            values[row : row + len(block), : signal.values.shape[1]] = signal.in_si_units()
        row += len(block)
    return values
