"""A sensor's orientation: quaternions w, x, y, z from the sensor to east-north-up."""

from dataclasses import dataclass

import numpy as np
from vqf import VQF, offlineVQF

from homereach.motion.classic_filters import complementary, madgwick
from homereach.motion.filters import Filter
from homereach.motion.plausibility import require_orientation, require_weight, usable_stretches
from homereach.motion.quaternions import continuous, vertical
from homereach.motion.recording import Track
from homereach.motion.sampling import even_times, resample, unit
from homereach.motion.units import Floats

# A magnetometer may run slower than the rest, but an arm turns too far in longer holes than this.
LONGEST_FIELD_HOLE_S = 0.25


@dataclass(frozen=True, eq=False)
class OrientedStretch:
    """One stretch of a track on an even grid. Without a magnetometer, its heading is its own."""

    rows: slice  # of the track
    time_s: Floats
    quat: Floats  # neighbours have the same sign
    upward_ms2: Floats | None  # the vertical part of the acceleration, with gravity

    @property
    def period_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0]) / (len(self.time_s) - 1)


def estimate_orientation(
    track: Track, method: Filter = Filter.VQF, *, use_magnetometer: bool = True
) -> Floats:
    """A quaternion for each sample of the track; NaN in a stretch that is too short to filter."""
    quat = np.full((len(track), 4), np.nan)
    for stretch in orient_stretches(track, method, use_magnetometer=use_magnetometer):
        at_s = track.time_s[stretch.rows]
        quat[stretch.rows] = unit(resample(stretch.quat, stretch.time_s, at_s))
    return quat


def orient_stretches(
    track: Track, method: Filter = Filter.VQF, *, use_magnetometer: bool = True
) -> list[OrientedStretch]:
    """Run the filter afresh on each stretch. A track without raw signals gives its own `quat`."""
    require_orientation(track)
    stretches = [_orient(track, rows, method, use_magnetometer) for rows in usable_stretches(track)]
    upward_ms2 = [each.upward_ms2 for each in stretches if each.upward_ms2 is not None]
    if upward_ms2 and method is Filter.VQF:  # the others may lose the vertical by their own fault
        require_weight(np.concatenate(upward_ms2))
    return stretches


def has_field(track: Track, rows: slice) -> bool:
    """Whether the magnetometer covers the stretch."""
    if track.mag is None:
        return False
    time_s = track.time_s[rows]
    known_s = time_s[np.isfinite(track.mag[rows, 0])]
    holes_s = np.diff(known_s, prepend=time_s[0], append=time_s[-1])
    return len(known_s) > 0 and bool(holes_s.max() <= LONGEST_FIELD_HOLE_S)


def _orient(track: Track, rows: slice, method: Filter, use_magnetometer: bool) -> OrientedStretch:
    time_s = track.time_s[rows]
    grid_s = even_times(time_s, track.period_s)
    if track.acc is None or track.gyr is None:
        assert track.quat is not None  # by require_orientation
        quat = resample(continuous(unit(track.quat[rows])), time_s, grid_s)
        return OrientedStretch(rows, grid_s, unit(quat), None)

    acc, gyr = (resample(signal[rows], time_s, grid_s) for signal in (track.acc, track.gyr))
    mag = None
    if track.mag is not None and use_magnetometer and has_field(track, rows):
        known = np.isfinite(track.mag[rows, 0])
        mag = resample(track.mag[rows][known], time_s[known], grid_s)
    period_s = float(grid_s[-1] - grid_s[0]) / (len(grid_s) - 1)
    quat = continuous(_FILTERS[method](gyr, acc, mag, period_s))
    return OrientedStretch(rows, grid_s, quat, np.einsum("ij,ij->i", vertical(quat), acc))


def _vqf_offline(gyr: Floats, acc: Floats, mag: Floats | None, period_s: float) -> Floats:
    return np.asarray(offlineVQF(gyr, acc, mag, period_s)["quat6D" if mag is None else "quat9D"])


def _vqf_online(gyr: Floats, acc: Floats, mag: Floats | None, period_s: float) -> Floats:
    found = VQF(period_s).updateBatch(gyr, acc, mag)
    return np.asarray(found["quat6D" if mag is None else "quat9D"])


_FILTERS = {
    Filter.VQF: _vqf_offline,
    Filter.VQF_ONLINE: _vqf_online,
    Filter.MADGWICK: madgwick,
    Filter.COMPLEMENTARY: complementary,
}
