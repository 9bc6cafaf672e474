"""Telling a file's format by its content."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from homereach.formats import own_table
from homereach.formats.samples import Samples, to_recording
from homereach.formats.source import Source
from homereach.motion.recording import Recording, UnusableRecordingError

# A format is a module with such a function, which gives None for a file that is not its own.
_READERS: tuple[Callable[[Source], Samples | None], ...] = (own_table.read,)

_NOT_TABLES = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
}


def read_recording(path: str | PathLike[str], rate_hz: float | None = None) -> Recording:
    """`rate_hz` is for a file without times. Raises `UnusableRecordingError` and nothing else."""
    source = Source.from_path(Path(path))
    for magic, kind in _NOT_TABLES.items():
        if source.content.startswith(magic):
            raise UnusableRecordingError(f"The file is {kind}. Save its table as CSV.")
    for read in _READERS:
        if (samples := read(source)) is not None:
            return to_recording(samples, rate_hz)
    if not source.text.strip():
        raise UnusableRecordingError("The file is empty.")
    raise UnusableRecordingError(
        "The file is not a recording in a known format. A CSV or Parquet table needs the columns "
        "time_s, acc_x, acc_y, acc_z, gyr_x, gyr_y and gyr_z, or time_s and quat_w to quat_z."
    )
