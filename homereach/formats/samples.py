"""From the rows that a format's module found to a clean recording. The same for every format."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from homereach.motion.plausibility import HIGHEST_RATE_HZ, is_in_degrees, is_in_g, is_scaled_twice
from homereach.motion.recording import Omission, Recording, Track, UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2, Floats

_RATE_TOLERANCE = 0.05
_LATEST_S = 1e19  # past any clock, even one in nanoseconds
_FEWEST_RESTARTED_ROWS = 20
_LARGEST_VALUE = 1e6  # in any unit; larger ones are corruption, and say nothing of the unit


@dataclass(frozen=True, eq=False)
class Samples:
    """A file's rows in its own order, faults and all, in the SI units that it claims."""

    time_s: Floats | None
    sensors: Mapping[str, Mapping[str, Floats]]  # by place, then by signal: "acc", "gyr", ...

    def __len__(self) -> int:
        return max(len(rows) for signals in self.sensors.values() for rows in signals.values())


def to_recording(samples: Samples, rate_hz: float | None) -> Recording:
    if not len(samples):
        raise UnusableRecordingError("The table has a header but no samples.")
    time_s, rate_hz, warnings = _clock(samples, rate_hz)
    tracks = {}
    for sensor, signals in samples.sensors.items():
        label = f"{sensor}: " if len(samples.sensors) > 1 else ""
        in_si_units, conversions = _mend_units(time_s, signals)
        warnings += [label + conversion for conversion in conversions]
        track = Track.from_samples(time_s, rate_hz, **in_si_units)
        if track.reordered:
            _require_one_clock(time_s, np.hstack(list(signals.values())))
        if len(track) and track.signals:
            shared = len(samples.sensors) > 1
            tracks[sensor] = _at_its_own_rate(track, time_s, signals) if shared else track
        else:
            warnings.append(f"{label}No row has usable values, so the sensor is left out.")
    if not tracks:
        raise UnusableRecordingError(
            "The table has no usable samples: every row has missing, zero or impossible values."
        )
    return Recording(tracks, tuple(warnings), time_s)


def _at_its_own_rate(track: Track, time_s: Floats, signals: Mapping[str, Floats]) -> Track:
    """A sensor has lost nothing in the rows that others filled between two of its own turns."""
    missing = track.omitted.get(Omission.MISSING)
    if missing is None or len(track) < 2:
        return track
    empty = np.isnan(np.hstack([values[missing] for values in signals.values()])).all(axis=1)
    turns_s = np.pad(track.time_s, 1, mode="reflect", reflect_type="odd")
    after = np.searchsorted(turns_s, time_s[missing]).clip(1, len(turns_s) - 1)
    between = (turns_s[after - 1] < time_s[missing]) & (time_s[missing] < turns_s[after])
    others = empty & between & (np.diff(turns_s)[after - 1] < 1.5 * track.period_s)
    if not others.any():
        return track
    split = {Omission.MISSING: missing[~others], Omission.NOT_ITS_OWN: missing[others]}
    omitted = {why: rows for why, rows in {**track.omitted, **split}.items() if len(rows)}
    return replace(track, rate_hz=1 / track.period_s, omitted=omitted)


def _clock(samples: Samples, stated_hz: float | None) -> tuple[Floats, float, list[str]]:
    """Each row's time, the rate, and any doubt. A file's own times beat a stated rate."""
    if stated_hz is not None and not 1 / HIGHEST_RATE_HZ <= stated_hz <= HIGHEST_RATE_HZ:
        raise UnusableRecordingError(f"The rate must be above 0 and at most {HIGHEST_RATE_HZ} Hz.")
    if samples.time_s is None or not np.isfinite(samples.time_s).any():
        if stated_hz is None:
            raise UnusableRecordingError(
                "The table has no times in a column time_s. Add them, or give the rate with --rate."
            )
        return np.arange(len(samples)) / stated_hz, stated_hz, []
    steps_s = np.diff(np.unique(samples.time_s[np.abs(samples.time_s) < _LATEST_S]))
    if not len(steps_s):
        raise UnusableRecordingError("The recording is too short: its time never advances.")
    rate_hz = 1 / max(float(np.median(steps_s)), 1e-12)
    if stated_hz is not None and abs(stated_hz / rate_hz - 1) > _RATE_TOLERANCE:
        doubt = f"The file's times give {rate_hz:.4g} Hz and were used, not {stated_hz:g} Hz."
        return samples.time_s, rate_hz, [doubt]
    return samples.time_s, rate_hz, []


def _require_one_clock(time_s: Floats, values: Floats) -> None:
    """Refuse a file whose clock starts again: sorting would mix two recordings, or drop one.

    Late rows fill a hole and resent rows match. Those of another recording do neither.
    """
    rows = np.flatnonzero((np.abs(time_s) < _LATEST_S) & (np.abs(values[:, 0]) < _LARGEST_VALUE))
    time_s, signal = time_s[rows], values[rows, 0]
    late = time_s < np.maximum.accumulate(time_s)
    if not late.any():
        return
    early_s, early = time_s[~late], signal[~late]
    after = np.searchsorted(early_s, time_s[late]).clip(1, len(early_s) - 1)
    covered = (time_s[late] >= early_s[0]) & (
        early_s[after] - early_s[after - 1] < 1.25 * np.median(np.diff(time_s))
    )
    differs = ~np.isclose(signal[late], np.interp(time_s[late], early_s, early), atol=1e-5)
    if np.count_nonzero(covered & differs) >= _FEWEST_RESTARTED_ROWS:
        first = int(np.flatnonzero(late)[np.argmax(covered & differs)])
        raise UnusableRecordingError(
            f"The time goes back to {time_s[first]:g} s at sample {rows[first] + 1}, and other "
            "values follow than before. Save each recording as a file of its own."
        )


def _mend_units(
    time_s: Floats, signals: Mapping[str, Floats]
) -> tuple[dict[str, Floats], list[str]]:
    """Convert what can only be g or deg/s. This comes first, as deg/s would pass for corruption."""
    mended, conversions = dict(signals), []
    inertial = {
        name: signals[name]
        for name in ("acc", "gyr")
        if name in signals and np.isfinite(signals[name]).any()
    }
    if not inertial:
        return mended, []
    values = np.hstack(list(inertial.values()))
    sound = (np.abs(values) < _LARGEST_VALUE).all(axis=1) & values.any(axis=1)
    rows = np.flatnonzero(sound & (np.abs(time_s) < _LATEST_S))
    rows = rows[np.unique(time_s[rows], return_index=True)[1]]
    acc, gyr = (inertial[name][rows] if name in inertial else None for name in ("acc", "gyr"))
    if gyr is not None and is_in_degrees(time_s[rows], acc, gyr):
        mended["gyr"], gyr = np.radians(signals["gyr"]), np.radians(gyr)
        conversions.append("The gyroscope is in deg/s, not rad/s, and has been converted.")
    if acc is not None and is_in_g(time_s[rows], acc, gyr):
        with np.errstate(over="ignore"):
            mended["acc"] = signals["acc"] * GRAVITY_MS2
        conversions.append("The acceleration is in g, not m/s², and has been converted.")
    elif acc is not None and is_scaled_twice(time_s[rows], acc, gyr):
        mended["acc"] = signals["acc"] / GRAVITY_MS2
        conversions.append(
            "The acceleration is 9.8 times too large, as if converted from g twice, "
            "and has been scaled back."
        )
    return mended, conversions
