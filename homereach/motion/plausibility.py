"""Checks of a sensor's samples against physics, which catch wrong units and missing gravity."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation
from vqf import VQF

from homereach.motion.recording import Track, UnusableRecordingError
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import GRAVITY_MS2, Floats

LOWEST_RATE_HZ = 5
HIGHEST_RATE_HZ = 10_000
SHORTEST_STRETCH_S = 1.0
FASTEST_ARM_RADS = 20.0  # no arm keeps this up for a tenth of a recording
UNMOVED_MS2 = 0.3


def require_orientation(track: Track) -> None:
    """Raise, naming the cause, unless an orientation can be had from the track."""
    if len(track) < 2:
        raise UnusableRecordingError(
            " ".join(["The recording is too short: it has no usable samples.", *track.warnings])
        )
    if not is_inertial(track) and track.quat is None:
        lacking = "accelerometer" if track.acc is None else "gyroscope"
        raise UnusableRecordingError(
            f"The recording has no {lacking} data, without which angles cannot be measured."
        )
    if not 0.99 / HIGHEST_RATE_HZ <= track.period_s <= 1.01 / LOWEST_RATE_HZ:
        raise UnusableRecordingError(
            f"The samples are {track.period_s:.3g} s apart, but the rate must be from "
            f"{LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz. Check that the time is in seconds."
        )
    if not usable_stretches(track):
        raise UnusableRecordingError(
            f"The recording is too short: it has no {SHORTEST_STRETCH_S:g} s without a gap."
        )
    if track.acc is not None and track.gyr is not None:
        _require_gravity(track.acc)
        if is_in_degrees(track.time_s, track.acc, track.gyr):
            raise UnusableRecordingError(
                "The gyroscope's values are far too large for rad/s. They may be in deg/s."
            )


def is_inertial(track: Track) -> bool:
    return track.acc is not None and track.gyr is not None


def usable_stretches(track: Track) -> list[slice]:
    """The stretches that are long enough for a filter to find the vertical in."""
    shortest_s = SHORTEST_STRETCH_S - 1.5 * track.period_s
    return [
        rows
        for rows in track.stretches
        if track.time_s[rows.stop - 1] - track.time_s[rows.start] >= shortest_s
    ]


def require_weight(upward_ms2: Floats) -> None:
    """Raise unless the mean upward acceleration is gravity, as for whatever stays in a room."""
    mean_g = float(upward_ms2.mean()) / GRAVITY_MS2
    if not 0.7 < mean_g < 1.3:
        raise UnusableRecordingError(
            f"Gravity comes out at {mean_g:.2f} g in this recording. Either the acceleration has "
            "no gravity in it, or the gyroscope's values do not belong with it."
        )


def has_gravity(acc: Floats) -> bool:
    """Whether its usual size is what gravity and an arm's movement make together."""
    sizes_ms2 = lengths(acc)
    sizes_ms2 = sizes_ms2[np.isfinite(sizes_ms2)]
    return bool(len(sizes_ms2) and 0.6 < np.median(sizes_ms2) / GRAVITY_MS2 < 4)


def is_in_g(time_s: Floats, acc: Floats, gyr: Floats | None) -> bool:
    """Whether the acceleration has a lasting part of 1, as gravity in g has and movement lacks."""
    if len(time_s) < 2 or not 0.8 < (size := float(np.median(lengths(acc)))) < 4:
        return False
    if size < 2 and _lasting_size(time_s, acc, 1.5) > 0.6:
        return True
    return gyr is not None and 0.85 < _gravity_size(time_s, acc, gyr) < 1.15


def is_scaled_twice(time_s: Floats, acc: Floats, gyr: Floats | None) -> bool:
    """Whether gravity comes out at g², as when an export takes m/s² for g and converts it."""
    if len(time_s) < 2 or not 0.8 < (size := float(np.median(lengths(acc))) / GRAVITY_MS2**2) < 4:
        return False
    if gyr is not None:
        size = _gravity_size(time_s, acc, gyr) / GRAVITY_MS2**2
    return 0.9 < size < 1.1


def is_in_degrees(time_s: Floats, acc: Floats | None, gyr: Floats) -> bool:
    """Whether the gyroscope's values make sense only as deg/s."""
    if len(time_s) < 20:
        return False
    if acc is not None and _tumbles_at_rest(time_s, acc, gyr):
        return True
    gain = None if acc is None else _gyroscope_gain(time_s, acc, gyr)
    if gain is not None:
        return 15 < gain < 200
    return FASTEST_ARM_RADS < float(np.quantile(lengths(gyr), 0.9)) < 2000


def turns_with_gravity(time_s: Floats, acc: Floats, gyr: Floats) -> bool:
    """Whether the sensor has tilted, and about as fast as its gyroscope says in rad/s."""
    if len(time_s) < 20:
        return False
    step = _samples_in(0.5, time_s)
    up, rate = (uniform_filter1d(each, step, axis=0) for each in (acc, gyr))
    tilts_rad = lengths(np.diff(unit(up[::step]), axis=0))
    turns_rad = lengths(rate[step // 2 :: step])[: len(tilts_rad)] * step * _period_s(time_s)
    tilting = tilts_rad > np.radians(0.5)
    tilt_rad, turn_rad = float(tilts_rad[tilting].sum()), float(turns_rad[tilting].sum())
    return tilt_rad > np.radians(8) and 0.5 < turn_rad / tilt_rad < 10


def could_be_in_degrees(time_s: Floats, acc: Floats, gyr: Floats) -> bool:
    """Where gravity tells nothing: whether the values might be a resting gyroscope's, in deg/s.

    Those are steady, or wander about every axis. A real turn that leaves gravity where it is goes
    about the vertical, at a changing speed.
    """
    if len(time_s) < 20:
        return True
    half_second = _samples_in(0.5, time_s)
    rate = uniform_filter1d(gyr, half_second, axis=0)
    up = unit(uniform_filter1d(acc, half_second, axis=0))
    tilting, speed = lengths(np.cross(up, rate)), lengths(rate)
    is_level = tilting.sum() < 0.6 * speed.sum()
    return not (is_level and 2 * speed.min() < speed.max() < FASTEST_ARM_RADS / 2)


def only_drifts(track: Track) -> bool:
    """Whether the sensor lay still throughout, so that any turn is its gyroscope's own."""
    if track.acc is None or track.gyr is None or len(track) < 2:
        return False
    acc = uniform_filter1d(track.acc, _samples_in(0.5, track.time_s), axis=0)
    is_unmoved = np.ptp(acc, axis=0).max() < UNMOVED_MS2
    return bool(is_unmoved and could_be_in_degrees(track.time_s, track.acc, track.gyr))


def _period_s(time_s: Floats) -> float:
    return float(np.clip(np.median(np.diff(time_s)), 1 / HIGHEST_RATE_HZ, 1 / LOWEST_RATE_HZ))


def _samples_in(duration_s: float, time_s: Floats) -> int:
    return int(np.clip(duration_s / _period_s(time_s), 2, len(time_s)))


def _lasting_size(time_s: Floats, acc: Floats, over_s: float) -> float:
    return float(np.median(lengths(uniform_filter1d(acc, _samples_in(over_s, time_s), axis=0))))


def _gravity_size(time_s: Floats, acc: Floats, gyr: Floats) -> float:
    """In a brisk exercise, gravity keeps its direction only once the sensor's turning is undone."""
    turned = VQF(_period_s(time_s)).updateBatch(np.ascontiguousarray(gyr), np.zeros(acc.shape))
    steadied = Rotation.from_quat(turned["quat6D"], scalar_first=True).apply(acc)
    return _lasting_size(time_s, steadied, 4.0)


def _tumbles_at_rest(time_s: Floats, acc: Floats, gyr: Floats) -> bool:
    """Whether the gyroscope has the sensor tilting fast while gravity stays where it is."""
    up = unit(acc.mean(axis=0))
    if np.quantile(lengths(unit(acc) - up), 0.9) > 0.1:
        return False
    # Averaging over half a second takes out a tremor, which is fast but goes nowhere.
    rate = uniform_filter1d(gyr, _samples_in(0.5, time_s), axis=0)
    return 0.4 < float(np.quantile(lengths(np.cross(up, rate)), 0.75)) < 20


def _gyroscope_gain(time_s: Floats, acc: Floats, gyr: Floats) -> float | None:
    """How many times faster the gyroscope says the sensor tilts than gravity does.

    About 1 for rad/s, and 57 for deg/s. None if the sensor tilts too little to tell.
    """
    steps_s = np.diff(time_s)
    period_s = float(np.median(steps_s))
    half_second = _samples_in(0.5, time_s)
    up = unit(uniform_filter1d(acc, half_second, axis=0))
    rate = uniform_filter1d(gyr, half_second, axis=0)
    unbroken = (steps_s > 0) & (steps_s < 2.5 * period_s)
    if not unbroken.any():
        return None
    # A fixed direction, seen from the sensor, changes as up × ω.
    expected = np.cross(up, rate - rate.mean(axis=0))[1:][unbroken].ravel()
    seen = (np.diff(up, axis=0)[unbroken] / steps_s[unbroken, None]).ravel()
    agreement = float(expected @ seen)
    if agreement <= 0.5 * np.linalg.norm(expected) * np.linalg.norm(seen):
        return None
    return float(expected @ expected) / agreement


def _require_gravity(acc: Floats) -> None:
    if has_gravity(acc):
        return
    median_ms2 = float(np.median(lengths(acc)))
    if median_ms2 > GRAVITY_MS2:
        cause = "is impossibly large for an arm"
    else:
        cause = "has no gravity in it, or is in another unit"
    raise UnusableRecordingError(
        f"The acceleration {cause}: its usual size is {median_ms2:.3g}, and with gravity "
        f"in m/s² it would be about {GRAVITY_MS2:.1f}."
    )
