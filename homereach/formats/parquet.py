"""Columns of numbers from a Parquet file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from homereach.formats.numbers import parse_columns
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

MAGIC = b"PAR1"
MAX_VALUES = 50_000_000


def column_names(content: bytes) -> list[str]:
    with _opened(content) as file:
        return list(file.schema_arrow.names)


def read_columns(content: bytes, names: Sequence[str]) -> list[Floats]:
    with _opened(content) as file:
        # Parquet packs a constant column into a few bytes, so the file's size is no guide.
        if file.metadata.num_rows * len(names) > MAX_VALUES:
            raise UnusableRecordingError(
                f"The table is over the limit of {MAX_VALUES:,} values. Split it into parts."
            )
        table = file.read(columns=list(names), use_threads=False)
        return [numbers(name, table.column(name)) for name in names]


@contextmanager
def _opened(content: bytes) -> Iterator[pq.ParquetFile]:
    with naming_damage():
        yield pq.ParquetFile(pa.BufferReader(content))


@contextmanager
def naming_damage() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, KeyError):
        raise UnusableRecordingError("The Parquet file is damaged or cut short.") from None


def numbers(name: str, column: pa.ChunkedArray) -> Floats:
    kind = column.type
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return parse_columns([column.fill_null("").to_pylist()])[0]
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        ticks_per_s = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        return np.asarray(numbers(name, column.cast(pa.int64())) / ticks_per_s)
    numeric = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_null)
    if not any(is_kind(kind) for is_kind in numeric):
        raise UnusableRecordingError(f"The column {name!r} must hold numbers, but has {kind}.")
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(), dtype=float)
