"""The figures of a movement and of a trial."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from homereach.motion.joints import JointAngles
from homereach.motion.reaching.arm_path import ArmPath
from homereach.motion.reaching.results import AngleMetrics, Metrics
from homereach.motion.sampling import lengths, low_pass, resample, unit
from homereach.motion.smoothness import movement_units, sparc
from homereach.motion.units import Floats

SPEED_HZ = 6.0  # for peaks of speed, as is usual in the kinematics of the arm


class Meter:
    """Measures movements on one path. A movement is its first and last sample."""

    def __init__(self, path: ArmPath, joints: JointAngles, trunk_axis: Floats | None) -> None:
        self._path, self._joints, self._trunk_axis = path, joints, trunk_axis

    def measure(self, movements: Sequence[tuple[int, int]]) -> Metrics:
        """From the start of the first to the end of the last. Smoothness leaves out the pauses."""
        rate_hz = 1 / self._path.period_s
        parts = [slice(first, last + 1) for first, last in movements]
        rows = slice(parts[0].start, parts[-1].stop)
        time_s = self._path.time_s[rows]
        angles_deg = {
            name: even[:, 0]
            for name, values in self._joints.angles_deg.items()
            if np.isfinite(even := self._at(time_s, values[:, None])).all()
        }
        arcs = [sparc(self._raw_speed_rads[part], rate_hz) for part in parts]
        girdle_deg = angles_deg.get("shoulder_girdle_elevation")
        return Metrics(
            duration_s=float(time_s[-1] - time_s[0]),
            angles=_angle_metrics(angles_deg, rate_hz),
            peak_speed_deg_s=float(np.degrees(self._speed_rads[rows].max())),
            movement_units=sum(movement_units(self._speed_rads[part], rate_hz) for part in parts),
            sparc=None if None in arcs else float(np.mean(np.array(arcs, dtype=float))),
            trunk_compensation_deg=self._lean_deg(time_s),
            shoulder_girdle_compensation_deg=(
                None if girdle_deg is None else float(girdle_deg.max() - girdle_deg[0])
            ),
        )

    @cached_property
    def _raw_speed_rads(self) -> Floats:
        return self._path.speed_of(self._path.posture)  # SPARC has a cut-off of its own

    @cached_property
    def _speed_rads(self) -> Floats:
        return self._path.speed_of(low_pass(self._path.posture, self._path.period_s, SPEED_HZ))

    def _at(self, time_s: Floats, values: Floats) -> Floats:
        first, last = np.searchsorted(self._joints.time_s, time_s[[0, -1]]).tolist()
        near = slice(max(first - 1, 0), last + 1)
        return resample(values[near], self._joints.time_s[near], time_s)

    def _lean_deg(self, time_s: Floats) -> float | None:
        """In any direction: a weak shoulder is helped sideways and backwards, too."""
        if self._trunk_axis is None:
            return None
        axis = unit(self._at(time_s, self._trunk_axis))
        lean_rad = 2 * np.arctan2(lengths(axis - axis[0]), lengths(axis + axis[0])).max()
        return float(np.degrees(lean_rad)) if np.isfinite(lean_rad) else None


def _angle_metrics(angles_deg: Mapping[str, Floats], rate_hz: float) -> dict[str, AngleMetrics]:
    if not angles_deg:
        return {}
    smooth_deg = low_pass(np.column_stack(list(angles_deg.values())), 1 / rate_hz, SPEED_HZ)
    peaks_deg_s = np.abs(np.diff(smooth_deg, axis=0)).max(axis=0) * rate_hz
    return {
        name: AngleMetrics(
            least_deg=float(angle_deg.min()),
            greatest_deg=float(angle_deg.max()),
            mean_deg=float(angle_deg.mean()),
            median_deg=float(np.median(angle_deg)),
            range_deg=float(np.ptp(angle_deg)),
            time_to_greatest_s=int(angle_deg.argmax()) / rate_hz,
            peak_speed_deg_s=float(peak_deg_s),
        )
        for (name, angle_deg), peak_deg_s in zip(angles_deg.items(), peaks_deg_s, strict=True)
    }
