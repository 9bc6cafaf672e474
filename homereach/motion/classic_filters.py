"""Madgwick's filter and the complementary filter, for comparison with published systems.

Both take evenly spaced samples, and return w, x, y, z from sensor to east-north-up. Their loops
use plain floats, which is many times faster than NumPy on one sample at a time.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.sampling import unit
from homereach.motion.units import Floats

MADGWICK_GAIN = 0.03
COMPLEMENTARY_TAU_S = 1.0

_Vector = Sequence[float]


def complementary(gyr: Floats, acc: Floats, mag: Floats | None, period_s: float) -> Floats:
    """Blend each Euler angle's integrated rate with the angle that gravity or the field gives.

    As published, it takes the sensor's rates for Euler rates, which holds only near level.
    """
    keep = COMPLEMENTARY_TAU_S / (COMPLEMENTARY_TAU_S + period_s)
    seen = _static_angles(acc, mag)
    angles = np.empty_like(seen)
    for axis in range(3):
        trust = 0.0 if axis == 2 and mag is None else 1 - keep
        angle, blended = float(seen[0, axis]), []
        for rate, target in zip(gyr[:, axis].tolist(), seen[:, axis].tolist(), strict=True):
            angle += rate * period_s
            angle += trust * math.remainder(target - angle, math.tau)  # the short way round
            blended.append(angle)
        angles[:, axis] = blended
    return Rotation.from_euler("xyz", angles).as_quat(scalar_first=True)


def madgwick(gyr: Floats, acc: Floats, mag: Floats | None, period_s: float) -> Floats:
    """Integrate the gyroscope, stepping down the gradient of the error in gravity and field."""
    first = _static_angles(acc[:1], None if mag is None else mag[:1])[0]
    quat: _Vector = Rotation.from_euler("xyz", first).as_quat(scalar_first=True).tolist()
    fields = [None] * len(acc) if mag is None else unit(mag).tolist()
    found = []
    for rate, up, field in zip(gyr.tolist(), unit(acc).tolist(), fields, strict=True):
        slope = _gradient(quat, 0.0, 1.0, up)
        if field is not None:
            # The reference is the field as measured, turned to point north: no dip is assumed.
            w, x, y, z = quat
            _, east, north, upward = _product(_product(quat, (0.0, *field)), (w, -x, -y, -z))
            more = _gradient(quat, math.hypot(east, north), upward, field)
            slope = [a + b for a, b in zip(slope, more, strict=True)]
        descent = MADGWICK_GAIN / max(math.hypot(*slope), 1e-12)
        spin = _product(quat, (0.0, *rate))
        quat = [
            q + (s / 2 - descent * g) * period_s for q, s, g in zip(quat, spin, slope, strict=True)
        ]
        size = math.hypot(*quat)
        quat = [q / size for q in quat]
        found.append(quat)
    return np.array(found)


def _static_angles(acc: Floats, mag: Floats | None) -> Floats:
    """Roll, pitch and yaw of a sensor at rest. Without a field, yaw is zero."""
    x, y, z = acc.T
    angles = np.column_stack([np.arctan2(y, z), np.arctan2(-x, np.hypot(y, z)), np.zeros_like(x)])
    if mag is not None:
        east, north, _ = Rotation.from_euler("xyz", angles).apply(mag).T
        angles[:, 2] = np.arctan2(east, north)
    return angles


def _gradient(quat: _Vector, north: float, up: float, measured: _Vector) -> _Vector:
    """Of ½ |q* d q − measured|² with respect to q, for the earth's direction d = (0, north, up)."""
    w, x, y, z = quat
    turned = _product((0.0, 0.0, north, up), quat)
    _, *expected = _product((w, -x, -y, -z), turned)
    error = [2 * (m - e) for m, e in zip(measured, expected, strict=True)]
    return _product(turned, (0.0, *error))


def _product(a: _Vector, b: _Vector) -> _Vector:
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )
