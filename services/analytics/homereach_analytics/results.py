"""Measures in the form in which they are stored and served."""

from dataclasses import asdict
from typing import Any

import numpy as np

from homereach.motion.exercise import ExerciseMeasures
from homereach.motion.units import Floats

MAX_TRACE_POINTS = 4000


def detail_of(measures: ExerciseMeasures) -> dict[str, Any]:
    return {
        "sensor": measures.sensor,
        "repetitions": [asdict(repetition) for repetition in measures.repetitions],
        "gaps": [{"start_s": start_s, "end_s": end_s} for start_s, end_s in measures.gaps],
        "trace": trace_of(measures.time_s, measures.angle_deg),
    }


def trace_of(time_s: Floats, angle_deg: Floats) -> dict[str, list[float | None]]:
    """For drawing. A long trace keeps the lowest and highest of each stretch, and its gaps."""
    stretch = int(np.ceil(2 * len(time_s) / MAX_TRACE_POINTS))
    if stretch > 2:
        missing = np.isnan(angle_deg)
        padding = (0, -len(time_s) % stretch)
        rows = np.pad(angle_deg, padding, mode="edge").reshape(-1, stretch)
        firsts = np.arange(len(rows)) * stretch
        lowest = firsts + np.where(np.isnan(rows), np.inf, rows).argmin(axis=1)
        highest = firsts + np.where(np.isnan(rows), -np.inf, rows).argmax(axis=1)
        gap_starts = np.flatnonzero(missing & ~np.roll(missing, 1))
        kept = np.unique(np.concatenate([lowest, highest, gap_starts]))
        time_s, angle_deg = time_s[kept], angle_deg[kept]
    return {"time_s": rounded(time_s, 3), "angle_deg": rounded(angle_deg, 1)}


def rounded(values: Floats, decimals: int) -> list[float | None]:
    """JSON has no NaN."""
    return [None if value != value else value for value in np.round(values, decimals).tolist()]
