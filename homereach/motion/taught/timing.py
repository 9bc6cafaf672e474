"""When the strokes of one repetition begin and end, and so how long it was held."""

from dataclasses import dataclass

import numpy as np

from homereach.motion.units import Floats, Mask

STILL = 0.1  # of a stroke's peak speed
# An arm starts and stops gently. A minimum-jerk stroke takes 1.875 · size / peak speed, and spends
# 8.65% of that at each end slower than STILL: time that looks like a hold and is none.
STROKE_TIME = 1.875
CREEPING = 0.0865
MIDDLE_HALF = 0.281  # the share of its time that such a stroke takes for the middle half of the way


@dataclass(frozen=True)
class Stroke:
    first: int  # the last still row before it
    last: int  # the first still row after it
    creep_s: float
    duration_s: float  # from the pace of its middle half, which hesitations at its ends leave alone


def stroke(travel_deg: Floats, first: int, last: int, period_s: float) -> Stroke:
    """The movement between two rows, to within the last tenth of the way at each end."""
    share = (travel_deg[first : last + 1] - travel_deg[first]) / (
        travel_deg[last] - travel_deg[first]
    )
    speed = np.abs(np.gradient(share, period_s))
    still = speed < STILL * speed.max()
    still[[0, -1]] = True
    return Stroke(
        first=first + int(np.flatnonzero(still & (share < 0.1))[-1]),
        last=first + int(np.flatnonzero(still & (share > 0.9))[0]),
        creep_s=CREEPING * STROKE_TIME / float(speed.max()),
        duration_s=max(1, int(np.sum(np.abs(share - 0.5) < 0.25))) * period_s / MIDDLE_HALF,
    )


def hold_s(in_zone: Mask, arriving: Stroke, leaving: Stroke, period_s: float) -> float:
    """The longest time in the zone without a break, between two strokes."""
    edges = np.flatnonzero(np.diff(in_zone, prepend=False, append=False)).reshape(-1, 2)
    # The true crossing of STILL lies half a row before the first still one.
    from_s = np.maximum(edges[:, 0] * period_s, (arriving.last - 0.5) * period_s + arriving.creep_s)
    to_s = np.minimum(edges[:, 1] * period_s, (leaving.first + 0.5) * period_s - leaving.creep_s)
    return float(np.max(to_s - from_s, initial=0))
