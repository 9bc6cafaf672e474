"""From the rows that a format's module found to a clean recording. The same for every format."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from homereach.formats.export import Export, Samples, refuse_counts
from homereach.formats.rates import true_rate
from homereach.motion.conversions import LARGEST_VALUE, LATEST_S, Conversion, conversion_of
from homereach.motion.plausibility import has_gravity
from homereach.motion.recording import Omission, Recording, Track, UnusableRecordingError
from homereach.motion.sampling import lengths
from homereach.motion.units import GRAVITY_MS2, Floats

MAX_VALUES = 50_000_000  # of a recording that is held in memory
NO_ROWS = "The table has a header but no samples."
NO_USABLE_ROWS = (
    "The table has no usable samples: every row has missing, zero or impossible values."
)

_FEWEST_RESTARTED_ROWS = 20


class Cleaner:
    """Makes recordings of one file's rows. The first usable ones settle the units for the rest."""

    def __init__(self, export: Export, given_rate_hz: float | None) -> None:
        self._export, self._given_hz = export, given_rate_hz
        self._conversions: dict[str, Conversion] = {}
        self.rate_hz: float | None = None

    def clean(self, samples: Samples) -> Recording:
        """Sensors without a usable row are left out, so there may be none."""
        shared, tracks, warnings = len(samples.sensors) > 1, {}, []
        if self.rate_hz is None:
            stated_hz = self._export.clock.rate_hz
            self.rate_hz, doubts = true_rate(samples.time_s, stated_hz, self._given_hz, shared)
            self._export.warnings += doubts
        for sensor, signals in samples.sensors.items():
            label = f"{sensor}: " if shared else ""
            conversion = self._conversions.get(sensor) or self._conversion(samples, sensor)
            track = Track.from_samples(samples.time_s, self.rate_hz, **conversion.applied(signals))
            if track.reordered:
                _require_one_clock(samples.time_s, np.hstack(list(signals.values())))
            if not (len(track) and track.signals):
                warnings.append(f"{label}No row has usable values, so the sensor is left out.")
                continue
            tracks[sensor] = _at_its_own_rate(track, samples.time_s, signals) if shared else track
            if sensor not in self._conversions:
                self._conversions[sensor] = conversion
                notes = *conversion.warnings, *self._about_gravity(track), *_unused(signals, track)
                for warning in notes:
                    self._export.warn(label + warning)
        return Recording(tracks, tuple(warnings), samples.time_s)

    def _conversion(self, samples: Samples, sensor: str) -> Conversion:
        if self._export.units_certain:
            return Conversion()
        signals = samples.sensors[sensor]
        if "acc" in signals and _are_counts(signals["acc"]):
            raise refuse_counts("whole numbers: activity counts or a sensor's uncalibrated counts")
        return conversion_of(samples.time_s, signals)

    def _about_gravity(self, track: Track) -> list[str]:
        if track.acc is None or has_gravity(track.acc):
            return []
        size_ms2 = float(np.median(lengths(track.acc)))
        if size_ms2 > GRAVITY_MS2:
            return [f"The acceleration is usually {size_ms2:.3g} m/s², which is no arm's."]
        cause = "was saved without gravity" if self._export.gravity_removed else "has no gravity"
        return [f"The acceleration {cause}, which angles and arm use cannot do without."]


def _unused(signals: Mapping[str, Floats], track: Track) -> list[str]:
    return [
        f"A column of {name} has no values, so the others were not used either."
        for name, values in signals.items()
        if name not in track.signals and np.isfinite(values).any()
    ]


def _are_counts(acc: Floats) -> bool:
    acc = acc[(np.abs(acc) < LARGEST_VALUE).all(axis=1) & acc.any(axis=1)]
    return bool(len(acc) >= 10 and (acc == acc.round()).all() and np.median(lengths(acc)) > 15)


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


def _require_one_clock(time_s: Floats, values: Floats) -> None:
    """Refuse a file whose clock starts again: sorting would mix two recordings, or drop one.

    Late rows fill a hole and resent rows match. Those of another recording do neither.
    """
    rows = np.flatnonzero((np.abs(time_s) < LATEST_S) & (np.abs(values[:, 0]) < LARGEST_VALUE))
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
