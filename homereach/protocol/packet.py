"""A numbered packet, whichever form it travelled in, and the limits it must keep."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from homereach.errors import HomereachError

MAX_PACKET_BYTES = 1 << 20
MAX_SAMPLES = 65_535
MAX_NUMBER = 2**53 - 1
MAX_T_US = 2**62
MAX_DURATION_US = 3_600_000_000
MIN_RATE_HZ, MAX_RATE_HZ = 1.0, 10_000.0

# The binary form numbers sensors and signals by their place here: append, never reorder.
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
EVERYDAY_SENSORS = frozenset({"left_finger", "right_finger", "left_wrist", "right_wrist"})
SIGNAL_CHANNELS = {
    "acc": range(3, 4),
    "gyr": range(3, 4),
    "mag": range(3, 4),
    "flex": range(1, 17),
    "quat": range(4, 5),
}

SESSION_START = "session_start"
SESSION_END = "session_end"
CUE_SHOWN, POSTPONE, SKIP = "cue_shown", "postpone", "skip"
SESSION_EVENTS = frozenset({SESSION_START, SESSION_END, "calibration", "set_start"})

_LABEL = re.compile(r"[^\x00-\x1f\x7f]{1,60}")
_SESSION_LABELS = ("exercise", "side", "mode")


class PacketError(HomereachError):
    """A packet that cannot be used. `number` is its (boot, seq), where those could be read."""

    def __init__(self, reason: str, number: tuple[int, int] | None = None) -> None:
        super().__init__(reason)
        self.number = number


@dataclass(frozen=True, eq=False)
class Signal:
    """A row per sample. `values` times `scale` is in SI units; NaN marks a missing value."""

    values: NDArray[Any]
    scale: float = 1.0

    def in_si_units(self) -> NDArray[np.float64]:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.values.astype(np.float64) * self.scale


@dataclass(frozen=True, eq=False)
class Samples:
    sensor: str
    rate_hz: float
    signals: Mapping[str, Signal]
    dt_us: NDArray[np.int64] | None = None

    def __post_init__(self) -> None:
        if self.sensor not in SENSORS:
            raise PacketError(f"sensor must be one of {', '.join(SENSORS)}")
        if not MIN_RATE_HZ <= self.rate_hz <= MAX_RATE_HZ:
            raise PacketError(f"rate_hz must be from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g}")
        if "acc" not in self.signals and "quat" not in self.signals:
            raise PacketError("samples need acc or quat")
        if not 1 <= len(self) <= MAX_SAMPLES:
            raise PacketError(f"a packet holds from 1 to {MAX_SAMPLES} samples")
        for name, signal in self.signals.items():
            _check_signal(name, signal, len(self))
        if self.dt_us is not None and (len(self.dt_us) != len(self) or self.dt_us.min() < 0):
            raise PacketError("dt_us needs one offset of 0 or more for each sample")
        if self.duration_us > MAX_DURATION_US:
            raise PacketError("a packet spans an hour at most")

    def __len__(self) -> int:
        return len(next(iter(self.signals.values())).values)

    @property
    def duration_us(self) -> int:
        """From the first sample to the last."""
        if self.dt_us is not None:
            return int(self.dt_us.max())
        return round((len(self) - 1) * 1e6 / self.rate_hz)


@dataclass(frozen=True, eq=False)
class Packet:
    boot: int
    seq: int
    t_us: int
    utc_ms: int | None = None
    assignment: str | None = None
    session: UUID | None = None
    samples: Samples | None = None
    fields: Mapping[str, Any] = field(default_factory=dict)
    """`event`, its details, and whatever else the device added."""

    def __post_init__(self) -> None:
        for name, limit in (("boot", MAX_NUMBER), ("seq", MAX_NUMBER), ("t_us", MAX_T_US)):
            if not 0 <= getattr(self, name) <= limit:
                raise PacketError(f"{name} must be from 0 to {limit}")
        if self.utc_ms is not None and abs(self.utc_ms) > MAX_NUMBER:
            raise PacketError(f"utc_ms must be within {MAX_NUMBER} of 0")
        if self.samples is None and self.event is None:
            raise PacketError("a packet needs samples or an event")
        _check_label("assignment", self.assignment)
        _check_label("event", self.event)
        if self.event == SESSION_START:
            for name in _SESSION_LABELS:
                _check_label(name, self.fields.get(name))

    @property
    def event(self) -> str | None:
        return self.fields.get("event")

    @property
    def sample_count(self) -> int:
        return len(self.samples) if self.samples else 0

    @property
    def last_us(self) -> int:
        return self.t_us + (self.samples.duration_us if self.samples else 0)


def _check_signal(name: str, signal: Signal, sample_count: int) -> None:
    channels = SIGNAL_CHANNELS[name]
    if len(signal.values) != sample_count:
        raise PacketError(f"{name} has {len(signal.values)} rows for {sample_count} samples")
    if signal.values.ndim != 2 or signal.values.shape[1] not in channels:
        wanted = channels[0] if len(channels) == 1 else f"{channels[0]} to {channels[-1]}"
        raise PacketError(f"each row of {name} needs {wanted} values")
    if not 0 < abs(signal.scale) < np.inf:
        raise PacketError(f"the scale of {name} must be a finite number other than 0")


def is_label(value: object) -> bool:
    return isinstance(value, str) and _LABEL.fullmatch(value) is not None


def _check_label(name: str, value: object) -> None:
    if value is not None and not is_label(value):
        raise PacketError(f"{name} must be text of 1 to 60 characters, on one line")
