"""The range and the timing of each repetition that was found."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.quaternions import angle_between_rad, vertical
from homereach.motion.repetitions.matching import Match
from homereach.motion.repetitions.path import REACH_M, Movement, Series
from homereach.motion.sampling import resample, unit
from homereach.motion.units import Floats, Indices

# A repetition is under way once it has covered this share of a stroke.
UNDER_WAY = 0.02
# A trembling arm never rests, so nothing reveals the gyroscope's bias about the vertical.
GREATEST_DRIFT_RADS = np.radians(1)


@dataclass(frozen=True)
class Repetition:
    """One movement out and back."""

    start_s: float
    peak_s: float
    end_s: float
    range_deg: float  # peak minus start
    peak_deg: float | None = None  # of a given angle, whose zero is not the start pose
    shift_m: float | None = None  # roughly how far the sensor went, in a lift or a slide
    # In the sensor's axes; empty for a given angle.
    axis: tuple[float, ...] = ()  # of the turn from start to peak
    start_up: tuple[float, ...] = ()  # the vertical in the start pose

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def sensor_repetitions(found: Match, poses: Series) -> tuple[Repetition, ...]:
    if not len(found.rows):
        return ()
    start, peak, end = _whole_side_first(found).T
    quat = unit(poses.values[:, :4])
    steady = _without_drift(*quat[[start, peak, end]], *poses.time_s[[start, peak, end]])
    ranges_deg = np.degrees(angle_between_rad(quat[start], steady)).tolist()
    shifts_m = (REACH_M * (found.signal[peak] - found.signal[start])).tolist()
    turns = found.pattern.path.movement is Movement.TURN
    arcs = _rotation(quat[start]).inv() * _rotation(steady)
    axes = unit(arcs.as_quat()[:, :3]).round(4).tolist()
    ups = vertical(quat[start]).round(4).tolist()
    return tuple(
        Repetition(*times_s, range_deg, None, None if turns else shift_m, tuple(axis), tuple(up))
        for times_s, range_deg, shift_m, axis, up in zip(
            _times_s(found), ranges_deg, shifts_m, axes, ups, strict=True
        )
    )


def angle_repetitions(found: Match, angle_deg: Floats) -> tuple[Repetition, ...]:
    levels_deg = angle_deg[_whole_side_first(found)].tolist()
    return tuple(
        Repetition(*times_s, range_deg=peak_deg - start_deg, peak_deg=peak_deg)
        for times_s, (start_deg, peak_deg, _) in zip(_times_s(found), levels_deg, strict=True)
    )


def angle_from_start_deg(poses: Series, found: Match | None) -> Floats:
    """The angle from the start pose, which is taken anew at each repetition and after each gap."""
    quat, angles_rad = unit(poses.values[:, :4]), []
    starts = np.sort(_whole_side_first(found)[:, 0]) if found else np.empty(0, dtype=np.intp)
    for rows in poses.stretches:
        anchors = starts[slice(*np.searchsorted(starts, [rows.start, rows.stop]))]
        if not len(anchors):
            anchors = np.array([rows.start + (_nearest_the_start(found, rows) if found else 0)])
        zero = resample(quat[anchors], poses.time_s[anchors], poses.time_s[rows])
        angles_rad.append(angle_between_rad(unit(zero), quat[rows]))
    return np.degrees(np.concatenate(angles_rad))


def _nearest_the_start(found: Match, rows: slice) -> int:
    return int(found.signal[rows].argmin()) if len(found.rows) else 0


def _whole_side_first(found: Match) -> Indices:
    """Swap start and end where the samples begin part of the way up."""
    start, _, end = found.rows.T
    first_rows = [rows.start for rows in found.pattern.path.stretches]
    higher = found.signal[start] - found.signal[end] > 0.1 * found.pattern.size
    return np.where((np.isin(start, first_rows) & higher)[:, None], found.rows[:, ::-1], found.rows)


def _without_drift(
    start: Floats, peak: Floats, end: Floats, start_s: Floats, peak_s: Floats, end_s: Floats
) -> Floats:
    """The peak poses, less their share of the heading that is left over on returning."""
    first, top, last = map(_rotation, (start, peak, end))
    left_over_rads = (last * first.inv()).as_rotvec()[:, 2] / (end_s - start_s)
    drift_rads = np.clip(left_over_rads, -GREATEST_DRIFT_RADS, GREATEST_DRIFT_RADS)
    undo = Rotation.from_rotvec(np.outer(drift_rads * (start_s - peak_s), [0, 0, 1]))
    return np.asarray((undo * top).as_quat(scalar_first=True))


def _rotation(quat: Floats) -> Rotation:
    """SciPy keeps the sign of each quaternion, and so the turns past 180°."""
    return Rotation.from_quat(quat, scalar_first=True)


def _times_s(found: Match) -> list[tuple[float, float, float]]:
    """Start, peak and end, without the rest before and after."""
    signal, time_s, times_s = found.signal, found.pattern.path.time_s, []
    for start, peak, end in found.rows.tolist():
        rise, fall = signal[start : peak + 1][::-1], signal[peak : end + 1]
        first, last = peak - _rows_to_the_ground(rise), peak + _rows_to_the_ground(fall)
        times_s.append((float(time_s[first]), float(time_s[peak]), float(time_s[last])))
    return times_s


def _rows_to_the_ground(descent: Floats) -> int:
    return int((descent <= descent[-1] + UNDER_WAY * (descent[0] - descent[-1])).argmax())
