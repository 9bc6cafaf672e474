"""The times and accelerations of a table that is too long for memory, in blocks of rows."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from io import TextIOWrapper
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from homereach.formats import delimited, own_table, parquet
from homereach.formats.samples import Samples
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

ROWS_A_BLOCK = 250_000
BYTES_A_BLOCK = 8_000_000

Blocks = Iterator[tuple[Samples, float]]
"""Each with the share of the file that has then been read."""


def read_blocks(path: Path) -> Blocks | None:
    """None for a file that is short, or is not Homereach's own table: read that as a whole."""
    with suppress(OSError, pa.ArrowException):  # reading it whole names the fault
        if not path.is_file():
            return None
        with path.open("rb") as file:
            opening = file.read(BYTES_A_BLOCK + 1)
        if opening.startswith(parquet.MAGIC):
            table = pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False)
            places = _wanted(table.schema_arrow.names)
            if places and table.metadata.num_rows > ROWS_A_BLOCK:
                return _parquet_blocks(table, places)
        elif len(opening) > BYTES_A_BLOCK:
            header = delimited.find_header(
                opening.decode("utf-8-sig", "replace"), own_table.is_known
            )
            if header and (places := _wanted(header.names)):
                return _text_blocks(path, header, places)
    return None


def _wanted(names: list[str] | tuple[str, ...]) -> dict[str, int]:
    known = own_table.known_places(names)
    places = {name: at for name, at in known.items() if name[:-1].endswith("acc_")}
    return places and places | {name: at for name, at in known.items() if name == own_table.TIME}


def _parquet_blocks(table: pq.ParquetFile, places: Mapping[str, int]) -> Blocks:
    names, rows_read = [table.schema_arrow.names[at] for at in places.values()], 0
    with parquet.naming_damage(), table:
        for batch in table.iter_batches(ROWS_A_BLOCK, columns=names, use_threads=False):
            columns = [parquet.numbers(name, pa.chunked_array([batch[name]])) for name in names]
            rows_read += len(batch)
            yield own_table.samples_of(places, columns), rows_read / table.metadata.num_rows


def _text_blocks(path: Path, header: delimited.Header, places: Mapping[str, int]) -> Blocks:
    try:
        with path.open("rb") as raw, TextIOWrapper(raw, "utf-8-sig", "replace") as file:
            for _ in range(header.line_number):
                file.readline()
            size, lines_read = path.stat().st_size, header.line_number
            while text := file.read(BYTES_A_BLOCK) + file.readline(BYTES_A_BLOCK):
                columns = _columns(text.rstrip("\0\x1a"), header, list(places.values()), lines_read)
                lines_read += text.count("\n")
                yield own_table.samples_of(places, columns), raw.tell() / size
    except OSError as error:
        raise UnusableRecordingError(f"The file cannot be read: {error.strerror}.") from None


def _columns(text: str, header: delimited.Header, wanted: list[int], above: int) -> list[Floats]:
    """Arrow reads plain numbers twenty times as fast; whatever else is left to our own reader."""
    names = [str(place) for place in range(len(header.names))]
    # Between other delimiters, "1.234" may be a number with grouped digits.
    if header.delimiter == "," or "," not in text:
        with suppress(pa.ArrowException):
            table = pyarrow.csv.read_csv(
                pa.BufferReader(text.encode()),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=header.delimiter),
                pyarrow.csv.ConvertOptions(
                    include_columns=[names[place] for place in wanted],
                    column_types=dict.fromkeys(names, pa.float64()),
                ),
            )
            return [np.asarray(column.to_numpy(), dtype=float) for column in table.columns]
    try:
        return delimited.read_columns(text, replace(header, line_number=0), wanted)
    except UnusableRecordingError:
        # Once more, so that the error counts lines from the top of the file.
        return delimited.read_columns(
            "\n" * above + text, replace(header, line_number=above), wanted
        )
