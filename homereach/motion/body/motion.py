"""One sensor's movement, smoothed and thinned to the few samples a second that fitting needs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.spatial.transform import Rotation

from homereach.motion.body.geometry import runs
from homereach.motion.orientation import OrientedStretch, has_field
from homereach.motion.recording import Track
from homereach.motion.sampling import resample
from homereach.motion.units import Floats, Indices

STEP_S = 0.1
_SMOOTHING_S = 0.2  # takes out tremor, which would otherwise fold into the slow movement
_SLOWEST_S = 2.5  # slower changes of acceleration are mostly errors of tilt
_NORTH = np.array([0.0, 1.0, 0.0])
_UPRIGHT = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


@dataclass(frozen=True, eq=False)
class Motion:
    """The vertical of its world is true; the heading is the sensor's own, and drifts."""

    stretch: Indices  # which stretch of the track a sample lies in; -1 in a gap
    axes: Floats  # (n, 3, 3), from the sensor to its world
    spin_rads: Floats  # in the sensor's axes
    acc_ms2: Floats  # in its world, without gravity; zero where it is not known
    # (n, 3, 3): a point at r from the sensor has the acceleration `acc_ms2 + swing @ r`.
    swing: Floats
    field: Floats  # magnetic, in its world; zero where it is not known

    @classmethod
    def still(cls, count: int) -> Self:
        """An upright segment that never moves."""
        axes = np.tile(_UPRIGHT, (count, 1, 1))
        spin, acc, field = np.zeros((3, count, 3))
        return cls(np.zeros(count, np.intp), axes, spin, acc, np.zeros_like(axes), field)

    @property
    def up(self) -> Floats:
        """The vertical in the sensor's axes."""
        return self.axes[:, 2]

    def __getitem__(self, rows: slice | Indices) -> Self:
        return type(self)(*(getattr(self, each.name)[rows] for each in fields(self)))

    def in_frame(self, frame: Floats) -> Self:
        """The same movement, for other axes fixed to the sensor."""
        return replace(
            self, axes=self.axes @ frame, spin_rads=self.spin_rads @ frame, swing=self.swing @ frame
        )


def thinned_motion(
    track: Track, stretches: Sequence[OrientedStretch], at_s: Floats, signs: Floats
) -> Motion:
    """`at_s` is `STEP_S` apart but for gaps. `signs` mirrors the track's axes."""
    motion = Motion.still(len(at_s))
    motion.stretch[:] = -1
    jumps = np.cumsum(np.diff(at_s, prepend=at_s[:1]) > 1.5 * STEP_S).astype(np.intp)
    for number, stretch in enumerate(stretches):
        first, last = np.searchsorted(at_s, stretch.time_s[[0, -1]] + [-1e-6, 1e-6])
        smooth = _smooth_signals(track, stretch, signs)
        for run in runs(jumps[first:last]):
            rows = slice(first + run.start, first + run.stop)
            if run.stop - run.start >= 3:
                motion.stretch[rows] = number + jumps[rows]
                _differentiate(interpolate(smooth, stretch, at_s[rows]), motion[rows])
    return motion


def interpolate(values: Floats, stretch: OrientedStretch, at_s: Floats) -> Floats:
    """Rows of values on the stretch's even grid, at other times."""
    position = np.clip((at_s - stretch.time_s[0]) / stretch.period_s, 0, len(values) - 1)
    before = np.minimum(position.astype(np.intp), len(values) - 2)
    share = (position - before)[:, None]
    return np.asarray((1 - share) * values[before] + share * values[before + 1])


def _smooth_signals(track: Track, stretch: OrientedStretch, signs: Floats) -> Floats:
    """Columns: the rotation matrix, the twice-integrated acceleration, and the field.

    The first two then pass through the same filters, so that `acc_ms2` and `swing` stay in step.
    """
    axes = Rotation.from_quat(stretch.quat, scalar_first=True).as_matrix()
    time_s = track.time_s[stretch.rows]
    path_m, field = np.zeros((2, len(axes), 3))
    if track.acc is not None:
        acc = resample(track.acc[stretch.rows], time_s, stretch.time_s) * signs
        acc = np.einsum("nij,nj->ni", axes, acc)
        path_m[1:] = (acc - acc.mean(axis=0)).cumsum(0).cumsum(0)[:-1] * stretch.period_s**2
    if track.mag is not None and has_field(track, stretch.rows):
        mag = track.mag[stretch.rows]
        known = np.isfinite(mag[:, 0])
        mag = resample(mag[known], time_s[known], stretch.time_s) * signs
        field = np.einsum("nij,nj->ni", axes, mag)
    elif stretch.upward_ms2 is None:  # the device's own orientation, which claims to know north
        field += _NORTH * signs
    width = 2 * int(_SMOOTHING_S / stretch.period_s / 2) + 1
    signals = np.hstack([axes.reshape(-1, 9), path_m, field])
    return uniform_filter1d(signals, width, axis=0, mode="nearest")


def _differentiate(signals: Floats, into: Motion) -> None:
    axes = signals[:, :9].reshape(-1, 3, 3)
    turning = axes.mT @ np.gradient(axes, STEP_S, axis=0)
    second = np.zeros((len(signals), 12))
    # The smoothing spoils the first and last two.
    second[2:-2] = np.diff(signals[1:-1, :12], n=2, axis=0) / STEP_S**2
    second = gaussian_filter1d(second, 1.0, axis=0)  # differences bring the tremor back
    second -= uniform_filter1d(second, round(_SLOWEST_S / STEP_S), axis=0)
    into.axes[:] = axes
    into.spin_rads[:] = (turning - turning.mT)[:, [2, 0, 1], [1, 2, 0]] / 2
    into.acc_ms2[:] = second[:, 9:]
    into.swing[:] = second[:, :9].reshape(-1, 3, 3) * signals[:, 9:12].any()
    into.field[:] = signals[:, 12:]
