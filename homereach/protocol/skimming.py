"""Reading the usual packet several times faster than `decode`, by not making arrays of it.

The usual packet is binary and holds evenly spaced 16-bit counts and nothing else. Whatever its
counts are, it is valid and spelled as `encode` spells it if the same packet with zeros is.
"""

import struct
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from homereach.protocol import binary_form as form
from homereach.protocol.packet import (
    MAX_NUMBER,
    MAX_PACKET_BYTES,
    MAX_T_US,
    PacketError,
    is_label,
)

_OPTIONAL = form.HAS_UTC | form.HAS_ASSIGNMENT | form.HAS_SESSION
_COUNT_BYTES = 2


@dataclass(frozen=True, eq=False)
class Layout:
    sensor: str
    rate_hz: float
    count: int
    duration_us: int
    acc_scale: float | None


class Skimmed(NamedTuple):
    boot: int
    seq: int
    t_us: int
    utc_ms: int | None
    assignment: str | None
    session: UUID | None
    layout: Layout
    counts_at: int
    """Where the first signal's counts begin, which is `acc` if there is one."""


def skim(payload: bytes) -> Skimmed | None:
    """None for every other packet, valid or not."""
    try:
        return _skim(payload)
    except (struct.error, IndexError, ValueError):
        return None


def _skim(payload: bytes) -> Skimmed | None:
    magic, version, boot, seq, t_us, flags = form.HEAD.unpack_from(payload)
    if (magic, version, flags & ~_OPTIONAL) != (form.MAGIC, form.VERSION, form.HAS_SAMPLES):
        return None
    at, utc_ms, assignment, session = form.HEAD.size, None, None, None
    if flags & form.HAS_UTC:
        (utc_ms,), at = form.UTC.unpack_from(payload, at), at + form.UTC.size
    if flags & form.HAS_ASSIGNMENT:
        text_at, at = at + 1, at + 1 + payload[at]
        if not is_label(assignment := payload[text_at:at].decode()):
            return None
    if flags & form.HAS_SESSION:
        session, at = UUID(bytes=payload[at : at + 16]), at + 16
    if max(boot, seq, abs(utc_ms or 0)) > MAX_NUMBER or t_us > MAX_T_US:
        return None
    _, _, count, signal_count = form.SAMPLES.unpack_from(payload, at)
    heads = [payload[at : (at := at + form.SAMPLES.size)]]
    counts_at = at + form.SIGNAL.size
    for _ in range(signal_count):
        heads.append(head := payload[at : at + form.SIGNAL.size])
        at += form.SIGNAL.size + _COUNT_BYTES * count * head[2]
    if at != len(payload) or at > MAX_PACKET_BYTES or not (layout := _layout(*heads)):
        return None
    return Skimmed(boot, seq, t_us, utc_ms, assignment, session, layout, counts_at)


@lru_cache(maxsize=1024)
def _layout(samples_head: bytes, *signal_heads: bytes) -> Layout | None:
    if any(value_type for _, value_type, _, _ in map(form.SIGNAL.unpack, signal_heads)):
        return None
    count = form.SAMPLES.unpack(samples_head)[2]
    signals = (head + bytes(_COUNT_BYTES * count * head[2]) for head in signal_heads)
    head = form.HEAD.pack(form.MAGIC, form.VERSION, 0, 0, 0, form.HAS_SAMPLES)
    zeros = b"".join([head, samples_head, *signals])
    try:
        packet = form.decode(zeros)
    except PacketError:
        return None
    if not (samples := packet.samples) or form.encode(packet) != zeros:
        return None
    acc = samples.signals.get("acc")
    scale = acc.scale if acc else None
    return Layout(samples.sensor, samples.rate_hz, count, samples.duration_us, scale)
