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
    bouts: list[Bout] = []
    last = None
    for stroke in _strokes(motions):
        if last is not None and _undoes(stroke, last):
            rows = slice(bouts[-1].rows.start, stroke.rows.stop)
            bouts[-1] = Bout(stroke.mover, rows, bouts[-1].strokes + 1)
        else:
            bouts.append(Bout(stroke.mover, stroke.rows, 1))
        last = stroke
    return [bout for bout in bouts if bout.strokes > 1]


def _strokes(motions: Mapping[str, Motion]) -> list[_Stroke]:
    """Movements in one direction, each with the innermost segment that takes a real part in it."""
    sensors = [name for name in motions if name != GIRDLE]
    if not sensors:
        return []
    spins = np.stack([motions[name].spin_rads for name in sensors], axis=1)
    spins = gaussian_filter1d(spins, _SMOOTHING_S / STEP_S, axis=0)
    reverses = np.einsum("nsi,nsi->n", spins[1:], spins[:-1]) <= 0
    moving = lengths(spins).max(axis=1) > _MOVING_RADS
    strokes = []
    for rows in runs(np.where(moving, np.cumsum(np.append(False, reverses)), -1)):
        turns_rad = spins[rows].sum(axis=0) * STEP_S
        sizes_rad = lengths(turns_rad)
        if sizes_rad.max() >= _SMALLEST_STROKE_RAD:
            mover = int(np.argmax(sizes_rad >= _LEADING_SHARE * sizes_rad.max()))
            strokes.append(_Stroke(sensors[mover], rows, turns_rad[mover]))
    return strokes


def _undoes(stroke: _Stroke, last: _Stroke) -> bool:
    return (
        stroke.mover == last.mover
        and (stroke.rows.start - last.rows.stop) * STEP_S <= _LONGEST_PAUSE_S
        and unit(stroke.turn_rad) @ unit(last.turn_rad) < _BACK_AGAIN
    )
