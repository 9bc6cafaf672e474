"""Packets as a Parquet table and back, exactly; docs/architecture.md lists the columns.

A row is a packet and each channel is a list column, since counts of one channel change little
from sample to sample and so take few bits under delta encoding.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from homereach.protocol.binary_form import narrowest
from homereach.protocol.packet import SIGNAL_CHANNELS, Packet, Samples, Signal
from homereach.store.inbox import Received
from homereach.times import from_epoch_us, to_epoch_us

VERSION = "1"
_VERSION_KEY = "homereach_archive"
_AXES = {"acc": "xyz", "gyr": "xyz", "mag": "xyz", "quat": "wxyz"}
_CHANNELS = {
    signal: [f"{signal}_{axis}" for axis in _AXES.get(signal) or range(1, counts[-1] + 1)]
    for signal, counts in SIGNAL_CHANNELS.items()
}
_COUNTS = "_counts"
_TYPES = {
    **dict.fromkeys(("device", "assignment", "session", "sensor", "fields"), pa.string()),
    **dict.fromkeys(("boot", "seq", "t_us", "utc_ms", "received_epoch_us"), pa.int64()),
    **dict.fromkeys(("rate_hz", *(f"{signal}_scale" for signal in _CHANNELS)), pa.float64()),
    "dt_us": pa.list_(pa.int64()),
    **{name: pa.list_(pa.float64()) for names in _CHANNELS.values() for name in names},
    **{name + _COUNTS: pa.list_(pa.int32()) for names in _CHANNELS.values() for name in names},
}


def encode(packets: Sequence[Received]) -> bytes:
    ordered = sorted(
        packets, key=lambda r: (r.packet.samples.sensor if r.packet.samples else "", r.key)
    )
    cells: defaultdict[str, list[Any]] = defaultdict(lambda: [None] * len(ordered))
    for index, received in enumerate(ordered):
        for name, value in _cells(received):
            if value is not None:
                cells[name][index] = value
    table = pa.table(
        {name: pa.array(cells[name], kind) for name, kind in _TYPES.items() if name in cells}
    )
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        table.schema,
        compression="zstd",
        use_dictionary=False,
        column_encoding=dict(filter(None, map(_encoding, table.schema))),
        write_statistics=False,
        store_schema=False,
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_VERSION_KEY: VERSION})
    return bytes(sink.getvalue())


def decode(content: bytes) -> list[Received]:
    file = pq.ParquetFile(pa.BufferReader(content))
    version = (file.metadata.metadata or {}).get(_VERSION_KEY.encode(), b"none").decode()
    if version != VERSION:
        raise ValueError(f"archive format {version} is not known; this version reads {VERSION}")
    table = file.read(use_threads=False)
    columns = [_values(column.combine_chunks()) for column in table.columns]
    rows = (zip(table.column_names, values, strict=True) for values in zip(*columns, strict=True))
    return [_received({name: value for name, value in row if value is not None}) for row in rows]


def _cells(received: Received) -> Iterator[tuple[str, Any]]:
    packet = received.packet
    yield "device", received.device_id
    yield "received_epoch_us", to_epoch_us(received.received_at)
    for name in ("boot", "seq", "t_us", "utc_ms", "assignment"):
        yield name, getattr(packet, name)
    yield "session", packet.session and str(packet.session)
    yield "fields", json.dumps(packet.fields) if packet.fields else None
    if samples := packet.samples:
        yield from (
            ("sensor", samples.sensor),
            ("rate_hz", samples.rate_hz),
            ("dt_us", samples.dt_us),
        )
        for name, signal in samples.signals.items():
            yield f"{name}_scale", signal.scale
            values = narrowest(signal.values)
            suffix, stored_as = (
                (_COUNTS, np.int32) if values.dtype.kind == "i" else ("", np.float64)
            )
            for channel, column in zip(_CHANNELS[name], values.T, strict=False):
                yield channel + suffix, column.astype(stored_as)


def _encoding(column: Any) -> tuple[str, str] | None:
    if pa.types.is_list(column.type):
        whole = pa.types.is_integer(column.type.value_type)
        return f"{column.name}.list.element", "DELTA_BINARY_PACKED" if whole else "PLAIN"
    return (column.name, "DELTA_BINARY_PACKED") if pa.types.is_integer(column.type) else None


def _values(column: Any) -> list[Any]:
    if not pa.types.is_list(column.type):
        return list(column.to_pylist())
    parts = np.split(column.values.to_numpy(), column.offsets.to_numpy()[1:-1])
    return [part if len(part) else None for part in parts]


def _received(row: dict[str, Any]) -> Received:
    signals = {
        signal: Signal(_signal_values(row, channels), row[f"{signal}_scale"])
        for signal, channels in _CHANNELS.items()
        if f"{signal}_scale" in row
    }
    packet = Packet(
        row["boot"],
        row["seq"],
        row["t_us"],
        row.get("utc_ms"),
        row.get("assignment"),
        UUID(row["session"]) if "session" in row else None,
        Samples(row["sensor"], row["rate_hz"], signals, row.get("dt_us")) if signals else None,
        json.loads(row.get("fields", "{}")),
    )
    return Received(row["device"], packet, from_epoch_us(row["received_epoch_us"]))


def _signal_values(row: dict[str, Any], channels: Sequence[str]) -> np.ndarray:
    suffix = _COUNTS if channels[0] + _COUNTS in row else ""
    return np.column_stack([row[name + suffix] for name in channels if name + suffix in row])
