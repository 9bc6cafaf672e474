"""The smooth path of a sensor or an angle, in terms that do not depend on the strap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import accumulate, pairwise
from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from homereach.motion.orientation import OrientedStretch
from homereach.motion.quaternions import steps_rad, vertical
from homereach.motion.recording import Track
from homereach.motion.sampling import low_pass, resample, unit
from homereach.motion.units import Floats

# Deliberate movement is slower than this, and most tremor is faster.
MOVEMENT_BAND_HZ = 2.5
# The corners of the quickest strokes need this much, or their range comes out too large.
DETAIL_BAND_HZ = 5
LOWEST_PATH_RATE_HZ = 15
# Integrated acceleration drifts. Within a bell this wide, an exercising arm goes nowhere.
DRIFT_SIGMA_S = 1.5
# A wrist moves about this far when the arm turns by a radian, which puts both on one scale.
REACH_M = 0.5


class Movement(StrEnum):
    """What the sensor does in a repetition."""

    TURN = "turn"
    LIFT = "lift"  # up and down while hardly turning, as in a press
    SLIDE = "slide"  # the same but level, as in wiping a table


@dataclass(frozen=True, eq=False)
class Series:
    """Rows of values, evenly spaced in time within each stretch."""

    time_s: Floats
    values: Floats
    stretches: tuple[slice, ...]

    @classmethod
    def smooth(cls, parts: Sequence[tuple[Floats, Floats]]) -> Self:
        """Join the times and values of each stretch, at no finer detail than a movement has."""
        times, values = [], []
        for time_s, rows in parts:
            period_s = _period_s(time_s)
            every = max(1, int(1 / (LOWEST_PATH_RATE_HZ * period_s)))
            times.append(time_s[::every])
            values.append(low_pass(rows, period_s, DETAIL_BAND_HZ)[::every])
        edges = pairwise(accumulate(map(len, times), initial=0))
        return cls(np.concatenate(times), np.concatenate(values), tuple(slice(*e) for e in edges))

    @property
    def period_s(self) -> float:
        return _period_s(self.time_s[self.stretches[0]])

    def slower_than(self, band_hz: float) -> Self:
        if band_hz >= DETAIL_BAND_HZ:
            return self
        parts = [low_pass(self.values[rows], self.period_s, band_hz) for rows in self.stretches]
        return replace(self, values=np.concatenate(parts))


@dataclass(frozen=True, eq=False)
class Path(Series):
    """`values` is the travel so far in three axes, in radians or reaches: it never wraps.

    Differences in travel mean something only within one stretch. Postures can be compared across
    gaps.
    """

    posture: Floats
    movement: Movement


def smooth_poses(track: Track, stretches: Sequence[OrientedStretch]) -> Series:
    """The quaternion in the first four columns; the acceleration, if there is any, after them."""
    parts = []
    for stretch in stretches:
        columns = [stretch.quat]
        if track.acc is not None and stretch.upward_ms2 is not None:
            rows = stretch.rows
            columns.append(resample(track.acc[rows], track.time_s[rows], stretch.time_s))
        parts.append((stretch.time_s, np.hstack(columns)))
    return Series.smooth(parts)


def paths_of_sensor(poses: Series) -> dict[Movement, Path]:
    """The posture is the vertical in the sensor's axes, which needs no heading."""
    columns = poses.slower_than(MOVEMENT_BAND_HZ).values
    quat, acc = unit(columns[:, :4]), columns[:, 4:]
    travel = {Movement.TURN: np.cumsum(np.vstack([np.zeros(3), steps_rad(quat)]), axis=0)}
    if acc.size:
        level_ms2 = Rotation.from_quat(quat, scalar_first=True).apply(acc)
        shifts_m = [_shift_m(level_ms2[rows], poses.period_s) for rows in poses.stretches]
        shift = np.concatenate(shifts_m) / REACH_M
        travel |= {Movement.LIFT: shift * [0, 0, 1], Movement.SLIDE: shift * [1, 1, 0]}
    up = vertical(quat)
    return {
        movement: Path(poses.time_s, values, poses.stretches, up, movement)
        for movement, values in travel.items()
    }


def path_of_angle(angle_rad: Series) -> Path:
    travel = angle_rad.slower_than(MOVEMENT_BAND_HZ).values * [1, 0, 0]
    return Path(angle_rad.time_s, travel, angle_rad.stretches, travel, Movement.TURN)


def _shift_m(acc_ms2: Floats, period_s: float) -> Floats:
    speed_ms = np.cumsum(acc_ms2 - acc_ms2.mean(axis=0), axis=0) * period_s
    drift_ms = gaussian_filter1d(speed_ms, DRIFT_SIGMA_S / period_s, axis=0, truncate=3)
    return np.asarray(np.cumsum(speed_ms - drift_ms, axis=0) * period_s)


def _period_s(time_s: Floats) -> float:
    return float(time_s[-1] - time_s[0]) / (len(time_s) - 1)
