"""Bouts: one segment going back and forth about one axis, while those above it rest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from homereach.motion.body.geometry import runs
from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.body.segments import GIRDLE
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats

_SMOOTHING_S = 0.15
_MOVING_RADS = np.radians(4)
_SMALLEST_STROKE_RAD = np.radians(12)
_LEADING_SHARE = 0.6  # of the largest turn: segments further out are carried along
_BACK_AGAIN = -np.cos(np.radians(30))
_SAME_WAY = np.cos(np.radians(40))
_LONGEST_HESITATION_S = 1.5
_LONGEST_PAUSE_S = 6.0


@dataclass(frozen=True, eq=False)
class Bout:
    mover: str
    rows: slice
    strokes: int


@dataclass(frozen=True, eq=False)
class _Stroke:
    mover: str
    rows: slice
    turn_rad: Floats  # a rotation vector in the mover's axes


def find_bouts(motions: Mapping[str, Motion]) -> list[Bout]:
    """Every stroke is in one; a movement that was not undone is a bout by itself."""
    bouts: list[Bout] = []
    last = None
    for stroke in _strokes(motions):
        if last is not None and _undoes(stroke, last):
            rows = slice(bouts[-1].rows.start, stroke.rows.stop)
            bouts[-1] = Bout(stroke.mover, rows, bouts[-1].strokes + 1)
        else:
            bouts.append(Bout(stroke.mover, stroke.rows, 1))
        last = stroke
    return bouts


def _strokes(motions: Mapping[str, Motion]) -> list[_Stroke]:
    """Movements in one direction, each with the innermost segment that takes a real part in it."""
    sensors = [name for name in motions if name != GIRDLE]
    if not sensors:
        return []
    spins = np.stack([motions[name].spin_rads for name in sensors], axis=1)
    spins = gaussian_filter1d(spins, _SMOOTHING_S / STEP_S, axis=0)
    strokes = []
    for rows in _one_way_runs(spins.reshape(len(spins), -1)):
        turns_rad = spins[rows].sum(axis=0) * STEP_S
        sizes_rad = lengths(turns_rad)
        if sizes_rad.max() >= _SMALLEST_STROKE_RAD:
            mover = int(np.argmax(sizes_rad >= _LEADING_SHARE * sizes_rad.max()))
            strokes.append(_Stroke(sensors[mover], rows, turns_rad[mover]))
    return strokes


def _one_way_runs(spins_rads: Floats) -> list[slice]:
    """Cut at every dip in speed, then join what was only a hesitation."""
    speed_rads = lengths(spins_rads)
    dips = np.diff(np.sign(np.diff(speed_rads, prepend=np.inf, append=np.inf))) > 0
    joined: list[slice] = []
    so_far = np.zeros(spins_rads.shape[1])
    for rows in runs(np.where(speed_rads > _MOVING_RADS, np.cumsum(dips), -1)):
        turn = spins_rads[rows].sum(axis=0)
        soon = joined and (rows.start - joined[-1].stop) * STEP_S <= _LONGEST_HESITATION_S
        if soon and turn @ so_far > _SAME_WAY * np.sqrt((turn @ turn) * (so_far @ so_far)):
            joined[-1], so_far = slice(joined[-1].start, rows.stop), so_far + turn
        else:
            joined.append(rows)
            so_far = turn
    return joined


def _undoes(stroke: _Stroke, last: _Stroke) -> bool:
    return (
        stroke.mover == last.mover
        and (stroke.rows.start - last.rows.stop) * STEP_S <= _LONGEST_PAUSE_S
        and unit(stroke.turn_rad) @ unit(last.turn_rad) < _BACK_AGAIN
    )
