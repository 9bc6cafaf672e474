"""The binary form of docs/protocol.md."""

import json
import struct

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

START = b"\xa5\x01"  # the magic byte and the version
SENSORS = (
    "trunk",
    "shoulder",
    "upper_arm",
    "forearm",
    "hand",
    "glove",
    "object",
    "left_finger",
    "right_finger",
    "left_wrist",
    "right_wrist",
)
ACC, GYR, MAG, FLEX = range(4)

_HAS_UTC = const(1)
_HAS_ASSIGNMENT = const(2)
_HAS_SESSION = const(4)
_HAS_SAMPLES = const(8)
_INT16 = const(0)


def head(
    boot: int,
    seq: int,
    t_us: int,
    utc_ms: int | None,
    assignment: str | None,
    session: bytes | None,
    has_samples: bool,
) -> bytes:
    flags, stamps = _HAS_SAMPLES if has_samples else 0, b""
    if utc_ms is not None:
        flags |= _HAS_UTC
        stamps += struct.pack("<q", utc_ms)
    if assignment is not None:
        flags |= _HAS_ASSIGNMENT
        text = assignment.encode()
        stamps += bytes([len(text)]) + text
    if session is not None:
        flags |= _HAS_SESSION
        stamps += session
    return START + struct.pack("<QQQB", boot, seq, t_us, flags) + stamps


def number_of(packet: bytes) -> tuple[int, int]:
    """Its boot and seq."""
    return struct.unpack_from("<QQ", packet, len(START))


def samples_head(sensor: str, period_ms: int, count: int, signals: int) -> bytes:
    rate_hz = double(1000, period_ms)
    return bytes([SENSORS.index(sensor)]) + rate_hz + struct.pack("<HB", count, signals)


def signal_head(signal: int, channels: int, scale: tuple[int, int]) -> bytes:
    return bytes([signal, _INT16, channels]) + double(*scale)


def fields(named: dict[str, Any]) -> bytes:
    """Those that are not None, in the server's order: MicroPython's `json` cannot sort."""
    names = [name for name in sorted(named) if named[name] is not None]
    return (
        "{" + ",".join([f'"{name}":{json.dumps(named[name])}' for name in names]) + "}"
    ).encode()


def double(numerator: int, denominator: int) -> bytes:
    """The f64 nearest to a positive fraction, which a board's own floats are too short to hold."""
    exponent = 0
    while numerator >= 2 * denominator:
        denominator, exponent = 2 * denominator, exponent + 1
    while numerator < denominator:
        numerator, exponent = 2 * numerator, exponent - 1
    mantissa = ((numerator << 53) // denominator + 1) >> 1
    # The mantissa's leading 1 adds itself to the exponent, whose bias is 1023.
    return struct.pack("<Q", ((exponent + 1022) << 52) + mantissa)
