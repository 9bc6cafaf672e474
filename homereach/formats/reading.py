"""Telling a file's format by its content, and reading it whole."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from homereach.formats import bundles, clocks, containers, own_table, parquet, samples
from homereach.formats.export import Export, Samples
from homereach.formats.layouts import OWN_COLUMNS
from homereach.formats.source import MAX_FILE_BYTES, Source, naming_faults, require_size
from homereach.formats.vendors import (
    actigraph_csv,
    actigraph_gt3x,
    axivity_csv,
    axivity_cwa,
    geneactiv,
    mbientlab,
    movella_dot,
    phyphox,
    sensor_logger,
    shimmer,
    xio,
    xsens_mt,
)
from homereach.motion.recording import Recording, UnusableRecordingError

Readable = str | PathLike[str] | Source

# A format is a module with such a function, which gives None for a file that is not its own.
# Those with the surest signs come first.
_READERS: tuple[Callable[[Source], Export | None], ...] = (
    *(parquet.read, axivity_cwa.read, sensor_logger.read, actigraph_csv.read, geneactiv.read),
    *(movella_dot.read, xsens_mt.read, shimmer.read, mbientlab.read, phyphox.read, xio.read),
    *(axivity_csv.read_with_header, own_table.read, axivity_csv.read),
)


def read_recording(file: Readable, rate_hz: float | None = None) -> Recording:
    """`rate_hz` is for a file without times. Raises `UnusableRecordingError` and nothing else."""
    with opened(file, rate_hz, MAX_FILE_BYTES) as export:
        return whole(export, rate_hz)


def whole(export: Export, rate_hz: float | None) -> Recording:
    blocks, values = [], 0
    for block in clocks.timed(export, rate_hz):
        blocks.append(block)
        values += len(block) + sum(signal.size for signal in block.signals)
        if values > samples.MAX_VALUES:
            raise UnusableRecordingError(
                f"The table is over the limit of {samples.MAX_VALUES:,} values. "
                "Split it into parts."
            )
    if not blocks:
        raise UnusableRecordingError(samples.NO_ROWS)
    recording = samples.Cleaner(export, rate_hz).clean(Samples.joined(blocks))
    if not recording.tracks:
        raise UnusableRecordingError(samples.NO_USABLE_ROWS)
    return replace(recording, warnings=(*export.warnings, *recording.warnings))


@contextmanager
def opened(file: Readable, rate_hz: float | None, limit_bytes: int) -> Iterator[Export]:
    """Of a file, or of a folder, zip archive or workbook that holds one recording."""
    with ExitStack() as held:
        with naming_faults():
            is_folder = not isinstance(file, Source) and Path(file).is_dir()
        if is_folder and not isinstance(file, Source):
            yield _of_several(containers.in_folder(Path(file), limit_bytes), rate_hz)
            return
        source = file if isinstance(file, Source) else Source.from_path(Path(file))
        require_size(source.size_bytes, limit_bytes)
        if source.first_bytes.startswith(containers.ZIP_MAGIC):
            yield _of_several(containers.in_zip(source, limit_bytes, held), rate_hz)
        else:
            yield _of_one(source)


def _of_several(members: Sequence[Source], rate_hz: float | None) -> Export:
    return (
        actigraph_gt3x.read(members)
        or sensor_logger.read_several(members, rate_hz)
        or bundles.together(members, _recognised, rate_hz)
    )


def _of_one(source: Source) -> Export:
    containers.require_readable_kind(source)
    if export := _recognised(source):
        return export
    if not source.opening.strip():
        raise UnusableRecordingError("The file is empty.")
    raise UnusableRecordingError(f"The file is not a recording in a known format. {OWN_COLUMNS}")


def _recognised(source: Source) -> Export | None:
    return next(filter(None, (read(source) for read in _READERS)), None)
