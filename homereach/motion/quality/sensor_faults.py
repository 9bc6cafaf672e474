"""A sensor that sends samples, but not true ones."""

from collections.abc import Iterator

import numpy as np

from homereach.motion.quality.findings import ANGLES, EVERY_FIGURE, Code, Finding, Severity
from homereach.motion.recording import Track
from homereach.motion.sampling import lengths, runs_of, unit
from homereach.motion.units import GRAVITY_MS2

_STUCK_FOR_S = 0.5
_TILTED_BY = 0.35  # 20°, as a distance between unit vectors
_RESTING_RADS = 0.1
_RESTING_FOR_S = 1.0
_SCALE_TOLERANCE = 0.08  # an offset of this share of gravity can tilt the vertical by 5°
_FIELD_TOLERANCE = 0.2  # either way; an ordinary room bends the field by up to about 0.15


def stuck(track: Track) -> Iterator[Finding]:
    """A working sensor's noise never repeats. Some round a resting gyroscope to zero, though."""
    if track.acc is None or track.gyr is None or len(track) < 2:
        return
    repeated = ~np.diff(np.hstack([track.acc, track.gyr]), axis=0).any(axis=1)
    stuck_s = sum(
        duration_s
        for run in runs_of(repeated & (lengths(track.gyr[1:]) > 1e-6))
        if (duration_s := (run.stop - run.start) * track.period_s) >= _STUCK_FOR_S
    )
    if stuck_s:
        most = stuck_s > len(track) * track.period_s / 2
        message = f"For {stuck_s:.1f} s the sensor repeated one reading, so movement was missed."
        severity = Severity.SEVERE if most else Severity.DOUBTFUL
        yield Finding(Code.SENSOR_STUCK, severity, message, EVERY_FIGURE)


def silent_gyroscope(track: Track) -> Iterator[Finding]:
    if track.acc is None or track.gyr is None or np.ptp(track.gyr, axis=0).any():
        return
    up = unit(track.acc)
    if np.quantile(lengths(up - unit(up.mean(axis=0))), 0.9) > _TILTED_BY / 2:
        message = "The sensor was tilted, but its gyroscope reported no turning. It may be broken."
        yield Finding(Code.GYROSCOPE_SILENT, Severity.SEVERE, message, EVERY_FIGURE)


def off_scale(track: Track) -> Iterator[Finding]:
    if track.acc is None or track.gyr is None:
        return
    # Unbroken rests only: a tremor also stops turning, just when it accelerates most.
    runs = runs_of(lengths(track.gyr) < _RESTING_RADS)
    rests = [rows for rows in runs if (rows.stop - rows.start) * track.period_s >= _RESTING_FOR_S]
    if not rests:
        return
    resting_ms2 = np.vstack([track.acc[rows] for rows in rests])
    error = float(np.median(lengths(resting_ms2))) / GRAVITY_MS2 - 1
    if abs(error) > _SCALE_TOLERANCE:
        message = (
            f"At rest the sensor read gravity {abs(error):.0%} too "
            f"{'high' if error > 0 else 'low'}. Its accelerometer needs calibrating."
        )
        yield Finding(Code.ACCELEROMETER_OFF_SCALE, Severity.DOUBTFUL, message, ANGLES)


def magnetic_disturbance(track: Track) -> Iterator[Finding]:
    """The earth's field is equally strong all over a room. That of iron is not."""
    if track.mag is None or not (known := np.isfinite(track.mag[:, 0])).any():
        return
    low, usual, high = np.quantile(lengths(track.mag[known]), [0.02, 0.5, 0.98])
    if high - low > 2 * _FIELD_TOLERANCE * usual:
        message = "Iron or a magnet nearby disturbed the sensor's compass."
        yield Finding(Code.MAGNETIC_DISTURBANCE, Severity.NOTE, message)
