"""What a format's module makes of a file: rows, and what the file says about them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats, Mask

UNNAMED_SENSOR = "sensor"
ROWS_A_BLOCK = 60_000
FIRST_DATE_S = 946_684_800  # times from the year 2000 on are dates; smaller ones only count up


class UnsettledError(UnusableRecordingError):
    """The file leaves something open that the user can say. `field` is what the API calls it."""

    def __init__(self, doubt: str, field: str, flag: str) -> None:
        super().__init__(f"{doubt} Give it with {flag}.")
        self.doubt, self.field = doubt, field


@dataclass(frozen=True, eq=False)
class Samples:
    """Rows in the file's own order, faults and all, in the SI units that it claims."""

    time_s: Floats  # NaN where a row has none
    sensors: Mapping[str, Mapping[str, Floats]]  # by place, then by signal: "acc", "gyr", ...
    share_read: float = 1.0  # of the file, after these rows

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Mask) -> Self:
        sensors = {
            sensor: {name: values[rows] for name, values in signals.items()}
            for sensor, signals in self.sensors.items()
        }
        return replace(self, time_s=self.time_s[rows], sensors=sensors)

    @property
    def signals(self) -> list[Floats]:
        return [values for signals in self.sensors.values() for values in signals.values()]

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        if len(blocks) == 1:
            return blocks[0]
        sensors = {
            sensor: {name: np.vstack([b.sensors[sensor][name] for b in blocks]) for name in signals}
            for sensor, signals in blocks[0].sensors.items()
        }
        return cls(np.concatenate([b.time_s for b in blocks]), sensors, blocks[-1].share_read)


@dataclass(frozen=True)
class Clock:
    """How to take a file's times. Dates are seconds since 1970, as that clock shows them."""

    rate_hz: float | None = None  # as the header states it
    counts_samples: bool = False  # the times are sample numbers, which need a rate
    wraps_at: float | None = None
    utc_offset_s: float | None = None  # None: the file does not say in which zone it was
    is_utc: bool = False  # by the nature of its times, and not by a setting that may be wrong
    follows_daylight_saving: bool = False  # as a computer's may; a logger's never does
    start_s: float | None = None  # the date of the first sample, where the rows have none
    set_at_s: float | None = None  # the date on which a logger's clock was set


UTC_CLOCK = Clock(utc_offset_s=0, is_utc=True)


@dataclass(eq=False)
class Export:
    format: str
    signals: frozenset[str]
    blocks: Iterator[Samples]  # read as they are asked for
    clock: Clock = field(default_factory=Clock)
    units_certain: bool = True  # or else they are checked against physics
    gravity_removed: bool = False
    warnings: list[str] = field(default_factory=list)
    """Complete once the blocks are read. They are stored, so they quote nothing from the file."""

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


def refuse_counts(what: str) -> UnusableRecordingError:
    return UnusableRecordingError(
        f"The file holds {what}, not raw acceleration in g or m/s². "
        "Export the raw, calibrated samples instead."
    )
