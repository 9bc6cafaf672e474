"""One sensor's acceleration from a file of any length, a piece at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from homereach.formats.pieces import Pieces
from homereach.formats.reading import opened
from homereach.formats.source import MAX_STREAMED_BYTES
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.units import Floats


@dataclass(frozen=True, eq=False)
class Piece:
    sensor: str
    time_s: Floats
    acc: Floats  # m/s²
    share_read: float


def read_acceleration(
    path: Path, sensor: str | None, rate_hz: float | None, warnings: list[str]
) -> Iterator[Piece]:
    """Adds to `warnings` at the end. Raises `UnusableRecordingError` and nothing else."""
    with opened(path, rate_hz, MAX_STREAMED_BYTES) as export:
        pieces, name = Pieces(export, rate_hz), None
        for piece in pieces:
            name = name or _chosen(piece, sensor)
            if (track := piece.tracks.get(name)) and track.acc is not None:
                yield Piece(name, track.time_s, track.acc, pieces.share_read)
        warnings += pieces.warnings


def _chosen(recording: Recording, wanted: str | None) -> str:
    names = [name for name, track in recording.tracks.items() if track.acc is not None]
    if not names:
        raise UnusableRecordingError("The recording has no accelerometer data.")
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    lacking = f"no sensor {wanted!r}" if wanted else "several sensors"
    raise UnusableRecordingError(f"The recording has {lacking}. Name one of: {', '.join(names)}.")
