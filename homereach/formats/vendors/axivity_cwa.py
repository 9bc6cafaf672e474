"""Axivity's .cwa, decoded by cwa-reader-rs.

That neither checks a sector's checksum nor reads a file that was cut short, so it is handed
checked sectors, a few hundred at a time.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from homereach.formats import dates
from homereach.formats.columns import DEGREE
from homereach.formats.export import UNNAMED_SENSOR, Clock, Export, Samples
from homereach.formats.source import Source, naming_faults
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.sampling import runs_of
from homereach.motion.units import GRAVITY_MS2

SECTORS_A_BLOCK = 250

_MAGIC, _HEADER_BYTES, _SECTOR_BYTES = b"MD\xfc\x03", 1024, 512
_OF_SAMPLES = int.from_bytes(b"AX", "little")
_SET_AT, _RATE_CODE, _SENSORS = slice(37, 41), 36, 35
_SIGNALS = {"acc": ("acc", GRAVITY_MS2), "gyr": ("gyro", DEGREE)}


def read(source: Source) -> Export | None:
    header = source.first_bytes
    if not header.startswith(_MAGIC) or len(header) < _SECTOR_BYTES:
        return None
    rate_hz = 3200 / 2 ** (15 - (header[_RATE_CODE] & 15))
    clock = Clock(rate_hz, set_at_s=_packed_date_s(int.from_bytes(header[_SET_AT], "little")))
    signals = frozenset({"acc"} if header[_SENSORS] in (0, 255) else {"acc", "gyr"})
    export = Export("axivity_cwa", signals, iter(()), clock)
    export.blocks = _blocks(source, export)
    return export


def _blocks(source: Source, export: Export) -> Iterator[Samples]:
    with naming_faults(), source.open() as file, TemporaryDirectory() as folder:
        header, before = file.read(_HEADER_BYTES), b""
        while content := file.read(SECTORS_A_BLOCK * _SECTOR_BYTES):
            whole = len(content) // _SECTOR_BYTES * _SECTOR_BYTES
            sectors = np.frombuffer(content[:whole], "<u2").reshape(-1, _SECTOR_BYTES // 2)
            sound = (sectors[:, 0] == _OF_SAMPLES) & (sectors.sum(axis=1, dtype=np.uint16) == 0)
            if whole < len(content) or not sound.all():
                export.warn("Some of the file's sectors are damaged, and have been left out.")
            for run in runs_of(sound):
                # A sector's times go on from those of the one before, even across a short hole.
                before = b"" if run.start else before
                part = Path(folder, "part.cwa")
                part.write_bytes(header + before + sectors[run].tobytes())
                table = _decoded(part, skipped=len(before) // _SECTOR_BYTES)
                yield _samples(table, export.signals, file.tell() / source.size_bytes)
            before = sectors[-1:][sound[-1:]].tobytes()


def _decoded(path: Path, skipped: int) -> Any:
    import cwa_reader_rs  # it brings pandas, which is slow to import

    unwanted = ("magnetometer", "temperature", "light", "battery")
    options = {f"include_{name}": False for name in unwanted}
    try:
        return cwa_reader_rs.read_cwa_file(str(path), cut=cwa_reader_rs.blocks(skipped), **options)
    except (RuntimeError, ValueError, OverflowError):
        raise UnusableRecordingError("The .cwa file is damaged, or of an unknown kind.") from None


def _samples(table: Any, names: frozenset[str], share_read: float) -> Samples:
    signals = {
        name: table.reindex(columns=[f"{own}_{axis}" for axis in "xyz"]).to_numpy(float) * factor
        for name, (own, factor) in _SIGNALS.items()
        if name in names
    }
    return Samples(table.index.as_unit("us").asi8 / 1e6, {UNNAMED_SENSOR: signals}, share_read)


def _packed_date_s(packed: int) -> float | None:
    year, month, day = 2000 + (packed >> 26), packed >> 22 & 15, packed >> 17 & 31
    return dates.moment_s(f"{year}-{month}-{day} {packed >> 12 & 31}:{packed >> 6 & 63:02}")
