"""Packets as JSON, which any MQTT client can write."""

from typing import Annotated, Any
from uuid import UUID

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import from_json

from homereach.protocol.packet import (
    MAX_DURATION_US,
    SIGNAL_CHANNELS,
    Packet,
    PacketError,
    Samples,
    Signal,
)


def _whole(value: object) -> object:
    """Clocks computed in floating point arrive as 20000.0, or a hair off it."""
    return round(value) if isinstance(value, float) and np.isfinite(value) else value


_Time = Annotated[int, BeforeValidator(_whole)]
_Row = Annotated[list[float | None], Field(fail_fast=True)]
_Rows = Annotated[list[_Row], Field(fail_fast=True)]
_Offsets = Annotated[list[Annotated[_Time, Field(ge=0, le=MAX_DURATION_US)]], Field(fail_fast=True)]


class JsonPacket(BaseModel):
    """A packet of samples, or an event. Further fields are stored and ignored."""

    model_config = ConfigDict(strict=True, extra="allow")

    boot: int
    seq: int
    t_us: _Time
    utc_ms: _Time | None = None
    assignment: str | None = None
    session: Annotated[UUID, Field(strict=False)] | None = None
    sensor: str | None = None
    rate_hz: float | None = None
    dt_us: _Offsets | None = None
    scale: dict[str, float] | None = None
    acc: _Rows | None = None
    gyr: _Rows | None = None
    mag: _Rows | None = None
    flex: _Rows | None = None
    quat: _Rows | None = None


def parse_object(text: bytes) -> dict[str, Any]:
    """This parser stops at 200 levels of nesting, where the standard one exhausts the stack."""
    try:
        parsed = from_json(text.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise PacketError(f"not valid JSON: {error}") from None
    if not isinstance(parsed, dict):
        raise PacketError("expected a JSON object")
    return parsed


def from_object(sent: dict[str, Any]) -> Packet:
    try:
        known = JsonPacket.model_validate(sent)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise PacketError(f"{where!a:.80}: {fault['msg']:.200}") from None
    samples = _samples(known)
    fields = dict(known.model_extra or {})
    if samples is None:
        fields |= known.model_dump(
            include={"sensor", "rate_hz", "dt_us", "scale"}, exclude_none=True
        )
    return Packet(
        known.boot,
        known.seq,
        known.t_us,
        known.utc_ms,
        known.assignment,
        known.session,
        samples,
        fields,
    )


def to_object(packet: Packet) -> dict[str, Any]:
    numbers = {
        "boot": packet.boot,
        "seq": packet.seq,
        "t_us": packet.t_us,
        "utc_ms": packet.utc_ms,
        "assignment": packet.assignment,
        "session": packet.session and str(packet.session),
    }
    sent: dict[str, Any] = {name: value for name, value in numbers.items() if value is not None}
    if samples := packet.samples:
        sent |= {"sensor": samples.sensor, "rate_hz": samples.rate_hz}
        sent |= {name: signal.values.tolist() for name, signal in samples.signals.items()}
        if scale := {name: s.scale for name, s in samples.signals.items() if s.scale != 1}:
            sent["scale"] = scale
        if samples.dt_us is not None:
            sent["dt_us"] = samples.dt_us.tolist()
    return sent | dict(packet.fields)


def _samples(known: JsonPacket) -> Samples | None:
    scales = known.scale or {}
    signals = {
        name: Signal(_table(name, rows), scales.get(name, 1.0))
        for name in SIGNAL_CHANNELS
        if (rows := getattr(known, name))
    }
    if not signals:
        return None
    if known.sensor is None or known.rate_hz is None:
        raise PacketError("samples need sensor and rate_hz")
    if scales.keys() - SIGNAL_CHANNELS.keys():
        raise PacketError(f"scale may name only {', '.join(SIGNAL_CHANNELS)}")
    dt_us = None if known.dt_us is None else np.array(known.dt_us, np.int64)
    return Samples(known.sensor, known.rate_hz, signals, dt_us)


def _table(name: str, rows: list[list[float | None]]) -> np.ndarray:
    try:
        return np.array(rows, np.float64)
    except ValueError:
        raise PacketError(f"the rows of {name} differ in length") from None
