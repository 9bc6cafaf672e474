"""Homereach's own table as Parquet, also with other common names for its columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from homereach.formats import export, layouts
from homereach.formats.export import UTC_CLOCK, Clock, Export, Samples
from homereach.formats.layouts import OWN_COLUMNS, Column, Layout
from homereach.formats.numbers import parse_columns
from homereach.formats.source import Source
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

MAGIC = b"PAR1"


def read(source: Source) -> Export | None:
    if not source.first_bytes.startswith(MAGIC):
        return None
    with naming_damage(), source.open() as file:
        table = pq.ParquetFile(file)
        schema = table.schema_arrow
        if (layout := layouts.by_names(schema.names)) is None:
            raise UnusableRecordingError(f"The table is not in a known format. {OWN_COLUMNS}")
        clock, warnings = UTC_CLOCK, []
        if (time := layout.time) and pa.types.is_timestamp(kind := schema.types[time.place]):
            time, clock = Column(time.place), clock if kind.tz else Clock()
        elif time and pa.types.is_duration(schema.types[time.place]):
            time = Column(time.place)
        elif time and time.factor is None and table.metadata.num_rows:
            name = schema.names[time.place]
            first = next(table.iter_batches(200, columns=[name], use_threads=False))
            time, unit = layouts.with_time_unit(time, numbers(name, first[name]))
            clock = replace(clock, counts_samples=time.factor is None)
            warnings += [layouts.GUESSED_UNIT.format(unit)] if unit else []
    blocks = _blocks(source, replace(layout, time=time))
    removed = layout.gravity_removed
    return Export("parquet", layout.signal_names, blocks, clock, False, removed, warnings)


def _blocks(source: Source, layout: Layout) -> Iterator[Samples]:
    with naming_damage(), source.open() as file:
        table = pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        places = layout.places + ([layout.time.place] if layout.time else [])
        names, rows_read = {place: table.schema_arrow.names[place] for place in places}, 0
        rows = export.ROWS_A_BLOCK
        for batch in table.iter_batches(rows, columns=list(names.values()), use_threads=False):
            rows_read += len(batch)
            found = {place: numbers(name, batch[name]) for place, name in names.items()}
            yield layout.samples(found, rows_read / max(table.metadata.num_rows, rows_read, 1))


@contextmanager
def naming_damage() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, KeyError):
        raise UnusableRecordingError("The Parquet file is damaged or cut short.") from None


def numbers(name: str, column: pa.Array) -> Floats:
    kind = column.type
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return parse_columns([column.fill_null("").to_pylist()])[0]
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        ticks_per_s = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        return np.asarray(numbers(name, column.cast(pa.int64())) / ticks_per_s)
    numeric = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_null)
    if not any(is_kind(kind) for is_kind in numeric):
        raise UnusableRecordingError(f"The column {name!r} must hold numbers, but has {kind}.")
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(False), dtype=float)
