"""Series over time, thinned for drawing."""

from dataclasses import replace
from typing import Any

import numpy as np

from homereach.motion.joints import JointAngles
from homereach.motion.units import Floats

MAX_TRACE_POINTS = 4000
FRAME_S = 0.1
MAX_FRAMES = 3000


def arm_frames(joints: JointAngles) -> dict[str, Any]:
    """Evenly spaced, for a replay; null where a gap leaves no sample near."""
    first_s, last_s = joints.time_s[[0, -1]]
    step_s = max(FRAME_S, (last_s - first_s) / MAX_FRAMES)
    time_s = np.arange(first_s, last_s, step_s)
    rows = np.searchsorted(joints.time_s, time_s)
    blank = np.where(joints.time_s[rows] - time_s < step_s, 0, np.nan)
    rotations = {name: values[rows] for name, values in joints.rotations.items()}
    return {
        "time_s": rounded(np.where(blank == 0, joints.time_s[rows], time_s), 2),
        "angles_deg": {
            name: rounded(values[rows] + blank, 1) for name, values in joints.angles_deg.items()
        },
        "positions_m": {
            name: [rounded(axis + blank, 3) for axis in points.T]
            for name, points in replace(joints, time_s=time_s, rotations=rotations)
            .positions_m()
            .items()
        },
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
