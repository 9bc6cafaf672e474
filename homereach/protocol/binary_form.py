"""Packets in the compact form; docs/protocol.md has the layout.

`encode` gives one spelling for one content, so the store compares repeats by these bytes.
"""

import json
import struct
from typing import Any
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from homereach.protocol.json_form import parse_object
from homereach.protocol.packet import (
    SENSORS,
    SIGNAL_CHANNELS,
    Packet,
    PacketError,
    Samples,
    Signal,
)

MAGIC = b"\xa5"  # no UTF-8 text starts with this byte
VERSION = 1
HEAD = struct.Struct("<cBQQQB")

HAS_UTC, HAS_ASSIGNMENT, HAS_SESSION, HAS_SAMPLES, HAS_DT = 1, 2, 4, 8, 16
_KNOWN_FLAGS = 31
UTC = struct.Struct("<q")
SAMPLES = struct.Struct("<BdHB")
SIGNAL = struct.Struct("<BBBd")
_SIGNALS = tuple(SIGNAL_CHANNELS)
_VALUE_TYPES = tuple(map(np.dtype, ("<i2", "<i4", "<f4", "<f8")))
_DT_TYPE = np.dtype("<u4")


def encode(packet: Packet) -> bytes:
    flags, parts = 0, []
    if packet.utc_ms is not None:
        flags |= HAS_UTC
        parts.append(UTC.pack(packet.utc_ms))
    if packet.assignment is not None:
        flags |= HAS_ASSIGNMENT
        text = packet.assignment.encode()
        parts.append(bytes([len(text)]) + text)
    if packet.session is not None:
        flags |= HAS_SESSION
        parts.append(packet.session.bytes)
    if packet.samples is not None:
        flags |= HAS_SAMPLES | (0 if packet.samples.dt_us is None else HAS_DT)
        parts += _encode_samples(packet.samples)
    if packet.fields:
        parts.append(json.dumps(packet.fields, sort_keys=True, separators=(",", ":")).encode())
    return b"".join(
        [HEAD.pack(MAGIC, VERSION, packet.boot, packet.seq, packet.t_us, flags), *parts]
    )


def decode(payload: bytes) -> Packet:
    reader = _Reader(payload)
    _, version, boot, seq, t_us, flags = reader.unpack(HEAD)
    if version != VERSION:
        raise PacketError(f"binary version {version} is not known; this server reads {VERSION}")
    if flags & ~_KNOWN_FLAGS:
        raise PacketError(f"flags {flags:#04x} include one that is not known")
    utc_ms = reader.unpack(UTC)[0] if flags & HAS_UTC else None
    assignment = reader.text() if flags & HAS_ASSIGNMENT else None
    session = UUID(bytes=reader.take(16)) if flags & HAS_SESSION else None
    samples = _decode_samples(reader, bool(flags & HAS_DT)) if flags & HAS_SAMPLES else None
    rest = reader.rest()
    fields = parse_object(rest) if rest else {}
    return Packet(boot, seq, t_us, utc_ms, assignment, session, samples, fields)


def narrowest(values: NDArray[Any]) -> NDArray[Any]:
    """The values in the first of int16, int32, float32 and float64 that holds them exactly."""
    if values.dtype == _VALUE_TYPES[0]:
        return values
    with np.errstate(invalid="ignore", over="ignore"):
        # Adding 0.0 turns -0.0 into 0.0; with the one NaN, equal values then have equal bytes.
        wide = np.where(np.isnan(values), np.nan, values.astype(np.float64) + 0.0)
        for value_type in _VALUE_TYPES[:-1]:
            narrow = wide.astype(value_type)
            if np.array_equal(narrow, wide, equal_nan=True):
                return narrow
    return wide


def _encode_samples(samples: Samples) -> list[bytes]:
    sensor_code = SENSORS.index(samples.sensor)
    parts = [SAMPLES.pack(sensor_code, samples.rate_hz, len(samples), len(samples.signals))]
    if samples.dt_us is not None:
        parts.append(samples.dt_us.astype(_DT_TYPE).tobytes())
    for code, name in enumerate(_SIGNALS):
        if signal := samples.signals.get(name):
            values = narrowest(signal.values)
            type_code = _VALUE_TYPES.index(values.dtype)
            parts += [
                SIGNAL.pack(code, type_code, values.shape[1], signal.scale),
                values.tobytes(),
            ]
    return parts


def _decode_samples(reader: "_Reader", has_dt: bool) -> Samples:
    sensor_code, rate_hz, count, signal_count = reader.unpack(SAMPLES)
    dt_us = reader.array(_DT_TYPE, count).astype(np.int64) if has_dt else None
    signals = {}
    for _ in range(signal_count):
        code, type_code, channels, scale = reader.unpack(SIGNAL)
        name = _by_code("signal", _SIGNALS, code)
        if name in signals:
            raise PacketError(f"{name} appears twice")
        values = reader.array(_by_code("value type", _VALUE_TYPES, type_code), count * channels)
        signals[name] = Signal(values.reshape(count, channels), scale)
    return Samples(_by_code("sensor", SENSORS, sensor_code), rate_hz, signals, dt_us)


def _by_code(what: str, choices: tuple[Any, ...], code: int) -> Any:
    if code >= len(choices):
        raise PacketError(f"{what} code {code} is not known")
    return choices[code]


class _Reader:
    def __init__(self, payload: bytes) -> None:
        self._payload = payload
        self._at = 0

    def take(self, size: int) -> bytes:
        start, self._at = self._at, self._at + size
        if self._at > len(self._payload):
            raise PacketError(f"the packet is cut short after {len(self._payload)} bytes")
        return self._payload[start : self._at]

    def unpack(self, layout: struct.Struct) -> tuple[Any, ...]:
        return layout.unpack(self.take(layout.size))

    def array(self, value_type: np.dtype[Any], count: int) -> NDArray[Any]:
        return np.frombuffer(self.take(value_type.itemsize * count), value_type)

    def text(self) -> str:
        try:
            return self.take(self.take(1)[0]).decode()
        except UnicodeDecodeError:
            raise PacketError("assignment is not UTF-8") from None

    def rest(self) -> bytes:
        return self._payload[self._at :]
