"""Excursions: movements out and back, any of which may turn out to be a repetition."""

from dataclasses import dataclass
from typing import Self

from homereach.motion.repetitions.path import Path
from homereach.motion.repetitions.strokes import rows_under_way
from homereach.motion.units import Floats, Indices


@dataclass(frozen=True, eq=False)
class Excursions:
    """A row each. `out` and `back` both point at the peak, so they are equal in a clean one."""

    rows: Indices  # of the path: start, peak, end
    out: Floats
    back: Floats
    moving_s: Floats  # without rests and holds
    quicker_stroke_s: Floats
    postures: Floats  # at the start, the peak and the end

    @classmethod
    def at(cls, rows: Indices, path: Path, timed_on: Floats) -> Self:
        start, peak, end = rows.T
        travel = path.values
        strokes_s = path.period_s * rows_under_way(timed_on, rows[:, :2], rows[:, 1:])
        return cls(
            rows,
            out=travel[peak] - travel[start],
            back=travel[peak] - travel[end],
            moving_s=strokes_s.sum(axis=1),
            quicker_stroke_s=strokes_s.min(axis=1),
            postures=path.posture[rows.T],
        )
