"""How far the trunk leans, in any direction, from how it was held at the start.

Gravity alone gives this, so the chest sensor needs no calibration.
"""

from collections.abc import Sequence

import numpy as np

from homereach.motion.limit_passes import Timed
from homereach.motion.units import Floats


def lean_deg(time_s: Floats, ups: Floats, upright: Floats, during: Timed) -> float | None:
    """The greatest lean in that time; None if the sensor gave nothing then."""
    rows = slice(*np.searchsorted(time_s, [during.start_s, during.end_s]))
    if rows.stop <= rows.start:
        return None
    return float(tilt_deg(ups[rows], upright).max())


def leans_deg(
    time_s: Floats, ups: Floats, starts_s: Sequence[float], repetitions: Sequence[Timed]
) -> list[float | None]:
    """From when the start pose was last set, or else from when the first repetition set out."""
    found = []
    for each in repetitions:
        earlier_s = (at_s for at_s in starts_s if at_s < (each.start_s + each.end_s) / 2)
        upright = up_at(time_s, ups, max(earlier_s, default=repetitions[0].start_s))
        found.append(lean_deg(time_s, ups, upright, each))
    return found


def up_at(time_s: Floats, ups: Floats, at_s: float) -> Floats:
    return np.asarray(ups[min(int(np.searchsorted(time_s, at_s)), len(ups) - 1)])


def tilt_deg(ups: Floats, upright: Floats) -> Floats:
    return np.degrees(np.arccos(np.clip(ups @ upright, -1, 1)))
