"""When the object was off the table, by the sensor in it."""

import numpy as np

from homereach.motion.reaching.arm_path import INTENDED_HZ
from homereach.motion.recording import Track
from homereach.motion.sampling import even_times, lengths, low_pass, resample, runs_of
from homereach.motion.units import Floats, Mask

# Several times a sensor's noise on a table, and less than any hand can keep to.
_STANDING_WITHIN = {"acc": 0.1, "gyr": 0.03}  # m/s², rad/s
_STANDING_S = 0.2
_LONGEST_KNOCK_S = 0.3


def covers(track: Track, start_s: float, end_s: float) -> bool:
    """Whether the sensor can speak for that time."""
    if track.acc is None or track.period_s > _STANDING_S:
        return False
    return any(
        track.time_s[rows.start] <= start_s + _STANDING_S
        and track.time_s[rows.stop - 1] >= end_s - _STANDING_S
        for rows in track.stretches
    )


def carried_s(track: Track, start_s: float, end_s: float) -> tuple[float, float] | None:
    """From picking up to putting down, between two times at which the object stood."""
    time_s = even_times(
        track.time_s[(track.time_s >= start_s) & (track.time_s <= end_s)], track.period_s
    )
    signals = {
        name: low_pass(resample(values, track.time_s, time_s), track.period_s, INTENDED_HZ)
        for name, values in track.signals.items()
        if name in _STANDING_WITHIN
    }
    # It may be put down at another angle, so each end is held against its own reading.
    taken = _lasting(time_s, _unlike(signals, time_s <= time_s[0] + _STANDING_S))
    not_back = _lasting(time_s, _unlike(signals, time_s >= time_s[-1] - _STANDING_S))
    if not len(taken) or not len(not_back) or not_back[-1] <= taken[0]:
        return None
    return float(taken[0]), float(not_back[-1])


def _unlike(signals: dict[str, Floats], standing: Mask) -> Mask:
    changed = [
        lengths(values - np.median(values[standing], axis=0)) > _STANDING_WITHIN[name]
        for name, values in signals.items()
    ]
    return np.asarray(np.any(changed, axis=0))


def _lasting(time_s: Floats, moving: Mask) -> Floats:
    """The times of movement, without knocks against the table."""
    runs = [time_s[rows] for rows in runs_of(moving) if np.ptp(time_s[rows]) > _LONGEST_KNOCK_S]
    return np.concatenate([np.empty(0), *runs])
