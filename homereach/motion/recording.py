"""Clean samples of one or more sensors, with an account of what was left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from homereach.errors import HomereachError
from homereach.motion.units import Floats, Indices, Mask

# An arm cannot hide a movement in a shorter hole, so such a hole is bridged. A longer one is a gap.
LONGEST_BRIDGE_S = 0.1
LONGEST_BRIDGE_PERIODS = 2.5

_WIDTHS = {"acc": 3, "gyr": 3, "mag": 3, "flex": None, "quat": 4}
# Well past the full scale of wearable sensors (200 g, 4000 deg/s): such a value is corruption.
_LIMITS = {"acc": 2000.0, "gyr": 100.0, "mag": 1e12, "flex": 1e12, "quat": 2.0}
_LATEST_TIME_S = 1e11


class UnusableRecordingError(HomereachError):
    """The samples cannot give the measure that was asked for."""


class Omission(StrEnum):
    """Why a row was left out. Each value completes "samples that ..."."""

    MISSING = "had missing values"
    IMPOSSIBLE = "had impossible values"
    ZEROS = "were all zeros"
    REPEATED = "repeated an earlier time"
    NOT_ITS_OWN = "were taken by another sensor"  # which is no fault


@dataclass(frozen=True, eq=False)
class Track:
    """One sensor's samples, a row each. Build it with `from_samples`.

    The signals that give the orientation (`acc` and `gyr`, or else `quat`) are finite in every
    row. Any other signal is NaN in the rows that lack it.
    """

    time_s: Floats  # strictly increasing
    rate_hz: float  # nominal
    acc: Floats | None = None  # m/s², with gravity
    gyr: Floats | None = None  # rad/s
    mag: Floats | None = None  # any unit
    flex: Floats | None = None  # counts
    quat: Floats | None = None  # w, x, y, z, from sensor to east-north-up
    source_rows: Indices | None = None  # the input row of each sample
    omitted: Mapping[Omission, Indices] = field(default_factory=dict)  # input rows, by reason
    reordered: int = 0  # how often time ran backwards in the input

    @classmethod
    def from_samples(
        cls,
        time_s: ArrayLike,
        rate_hz: float,
        acc: ArrayLike | None = None,
        gyr: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        flex: ArrayLike | None = None,
        quat: ArrayLike | None = None,
    ) -> Self:
        """Sort the rows and drop the unusable ones. Of rows that share a time, the first stays."""
        times_s = np.asarray(time_s, dtype=float).reshape(-1)
        given = {"acc": acc, "gyr": gyr, "mag": mag, "flex": flex, "quat": quat}
        signals = _present_signals(given, len(times_s))
        sound, omitted = _sound_rows(times_s, signals)
        _, first = np.unique(times_s[sound], return_index=True)
        rows = sound[first]
        if len(rows) < len(sound):
            omitted[Omission.REPEATED] = np.delete(sound, first)
        return cls(
            times_s[rows],
            float(rate_hz),
            source_rows=rows,
            omitted=omitted,
            reordered=int(np.count_nonzero(np.diff(times_s[sound]) < 0)),
            **{name: _blank_faults(name, values[rows]) for name, values in signals.items()},
        )

    @classmethod
    def from_live(cls, time_s: Floats, rate_hz: float, signals: Mapping[str, Floats]) -> Self:
        """As `from_samples`, but several times as quick on a few samples that are all sound."""
        is_sound = (
            signals.keys() == {"acc", "gyr"}
            and all(np.abs(signals[name]).max() <= _LIMITS[name] for name in signals)
            and signals["acc"].any(axis=1).all()
            and (time_s[1:] > time_s[:-1]).all()
            and abs(time_s[-1]) <= _LATEST_TIME_S
        )
        if is_sound:
            return cls(time_s, rate_hz, signals["acc"], signals["gyr"])
        return cls.from_samples(time_s, rate_hz, **signals)

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def signals(self) -> dict[str, Floats]:
        """Those that the sensor has, by name."""
        return {name: values for name in _WIDTHS if (values := getattr(self, name)) is not None}

    @cached_property
    def period_s(self) -> float:
        """The usual time between samples, from their clock: a nominal rate can be wrong."""
        return float(np.median(np.diff(self.time_s))) if len(self) > 1 else np.inf

    @cached_property
    def stretches(self) -> tuple[slice, ...]:
        """The runs of samples between gaps."""
        return stretches_of(self.time_s, self.period_s)

    @property
    def gaps(self) -> tuple[tuple[float, float], ...]:
        """The times of the last sample before each gap and the first one after it."""
        return tuple(
            (float(self.time_s[before.stop - 1]), float(self.time_s[after.start]))
            for before, after in pairwise(self.stretches)
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was left out, put in order or never received."""
        found = [
            f"Left out {len(rows)} of the samples because they {reason}."
            for reason, rows in self.omitted.items()
            if reason is not Omission.NOT_ITS_OWN
        ]
        if self.reordered:
            found.append("Some samples were out of order and have been sorted by time.")
        if gaps := self.gaps:
            missing_s = sum(end_s - start_s for start_s, end_s in gaps)
            where = "1 gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
            found.append(f"{missing_s:.1f} s of the recording are missing, in {where}.")
        return tuple(found)

    def per_input_row(self, values: Floats) -> Floats:
        """Put a result per sample back in the input's order, with NaN for the rows left out."""
        if self.source_rows is None:
            return values
        count = len(self) + sum(len(rows) for rows in self.omitted.values())
        spread = np.full((count, *values.shape[1:]), np.nan)
        spread[self.source_rows] = values
        return spread


@dataclass(frozen=True, eq=False)
class Recording:
    """Tracks on one clock, by the name of the sensor's place on the body."""

    tracks: dict[str, Track]
    warnings: tuple[str, ...] = ()  # about the whole; each track has its own as well
    input_time_s: Floats | None = None  # of each row of the file, in the file's order

    @property
    def all_warnings(self) -> tuple[str, ...]:
        """Those about the whole, then each sensor's, named unless every sensor has it."""
        places: dict[str, list[str]] = {}
        for sensor, track in self.tracks.items():
            for warning in track.warnings:
                places.setdefault(warning, []).append(sensor)
        return self.warnings + tuple(
            warning if len(sensors) == len(self.tracks) else f"{', '.join(sensors)}: {warning}"
            for warning, sensors in places.items()
        )


def longest_bridge_s(period_s: float) -> float:
    """Samples further apart than this have a gap between them."""
    # The margin keeps rounding from deciding a hole of exactly the longest length.
    return 1.001 * max(LONGEST_BRIDGE_S, LONGEST_BRIDGE_PERIODS * period_s)


def stretches_of(time_s: Floats, period_s: float) -> tuple[slice, ...]:
    """The runs of increasing times between gaps."""
    after_gaps = np.flatnonzero(np.diff(time_s) > longest_bridge_s(period_s)) + 1
    edges = [0, *after_gaps.tolist(), len(time_s)]
    return tuple(slice(start, stop) for start, stop in pairwise(edges) if stop > start)


def _present_signals(given: Mapping[str, ArrayLike | None], count: int) -> dict[str, Floats]:
    """Check the shapes. A signal without one complete row is as good as absent."""
    signals = {}
    for name, rows in given.items():
        if rows is None or count == 0:
            continue
        values = np.asarray(rows, dtype=float)
        if values.ndim != 2 or len(values) != count or _WIDTHS[name] not in (None, values.shape[1]):
            raise UnusableRecordingError(
                f"'{name}' has the shape {values.shape}, which does not fit {count} sample times."
            )
        if np.isfinite(values).all(axis=1).any():
            signals[name] = values
    return signals


def _sound_rows(
    time_s: Floats, signals: Mapping[str, Floats]
) -> tuple[Indices, dict[Omission, Indices]]:
    needed = [name for name in ("acc", "gyr") if name in signals]
    if len(needed) < 2 and "quat" in signals:
        needed = ["quat"]
    missing = ~np.isfinite(time_s)
    impossible = np.abs(time_s) > _LATEST_TIME_S
    # A gyroscope at rest may well read zero, but gravity never does.
    zeros = np.full(len(time_s), "acc" in needed or "quat" in needed)
    for name in needed:
        missing |= ~np.isfinite(signals[name]).all(axis=1)
        impossible |= _impossible(name, signals[name])
        zeros &= ~signals[name].any(axis=1)

    sound = np.ones(len(time_s), dtype=bool)
    omitted = {}
    faults = {Omission.MISSING: missing, Omission.ZEROS: zeros, Omission.IMPOSSIBLE: impossible}
    for reason, faulty in faults.items():
        if len(rows := np.flatnonzero(faulty & sound)):
            omitted[reason] = rows
            sound[rows] = False
    return np.flatnonzero(sound), omitted


def _impossible(name: str, values: Floats) -> Mask:
    impossible: Mask = ~np.all(np.abs(values) <= _LIMITS[name], axis=1)
    if name == "quat":  # a unit quaternion has a component of at least 0.5
        impossible |= np.all(np.abs(values) < 0.25, axis=1)
    if name == "mag":
        impossible |= ~values.any(axis=1)
    return impossible


def _blank_faults(name: str, values: Floats) -> Floats:
    values[_impossible(name, values)] = np.nan
    return values
