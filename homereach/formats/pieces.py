"""One sensor's acceleration from a file of any length, a piece at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from homereach.formats import long_tables
from homereach.formats.reading import read_recording
from homereach.formats.samples import Samples, to_recording
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.sampling import lengths
from homereach.motion.units import Floats


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows in the file's order. After the first piece they may have faults of any kind."""

    sensor: str
    time_s: Floats
    acc: Floats  # m/s²
    share_read: float
    warnings: tuple[str, ...] = ()


def read_acceleration(
    path: Path, sensor: str | None = None, rate_hz: float | None = None
) -> Iterator[Piece]:
    """Raises `UnusableRecordingError` and nothing else."""
    if (blocks := long_tables.read_blocks(path)) is None:
        yield _whole(read_recording(path, rate_hz), sensor)
        return
    first, factor, rows_read = None, 1.0, 0
    for samples, share_read in blocks:
        name = _chosen(samples.sensors, sensor)
        acc, time_s = samples.sensors[name]["acc"], samples.time_s
        if time_s is None and rate_hz and rate_hz > 0:
            time_s = np.arange(rows_read, rows_read + len(acc)) / rate_hz
        rows_read += len(acc)
        if first and time_s is not None:
            with np.errstate(over="ignore"):
                yield Piece(name, time_s, acc * factor, share_read)
        elif (lengths(acc) > 0).any():
            # The first rows get every check, and settle the unit for the rest.
            recording = to_recording(Samples(time_s, {name: {"acc": acc}}), rate_hz)
            first, track = _whole(recording, name), recording.tracks[name]
            factor = float(np.median(lengths(first.acc) / lengths(acc[track.source_rows])))
            warnings = recording.warnings + tuple(
                f"Near the start: {warning}" for warning in track.warnings
            )
            yield replace(first, share_read=share_read, warnings=warnings)
    if first is None:
        raise UnusableRecordingError("The table has no usable samples of acceleration.")


def _whole(recording: Recording, sensor: str | None) -> Piece:
    tracks = {name: track for name, track in recording.tracks.items() if track.acc is not None}
    name = _chosen(tracks, sensor)
    track = tracks[name]
    assert track.acc is not None  # as chosen above
    return Piece(name, track.time_s, track.acc, 1.0, recording.warnings + track.warnings)


def _chosen(with_acceleration: Iterable[str], wanted: str | None) -> str:
    names = list(with_acceleration)
    if not names:
        raise UnusableRecordingError("The recording has no accelerometer data.")
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    lacking = f"no sensor {wanted!r}" if wanted else "several sensors"
    raise UnusableRecordingError(f"The recording has {lacking}. Name one of: {', '.join(names)}.")
