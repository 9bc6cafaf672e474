"""Telling a gyroscope's drift from movement on a level arc, where gravity cannot."""

from collections import deque

import numpy as np

from homereach.motion.repetitions.ranges import GREATEST_DRIFT_RADS
from homereach.motion.units import Floats

STEP_S = 2.0  # a mean over this time has no tremor left in it
# A poor gyroscope drifts faster than usual, but then more evenly than an arm can move.
FASTEST_EVEN_DEGS, EVEN_WITHIN_DEGS, EVEN_STEPS = 5.0, 0.15, 3
# The middle of a slow stretch is even too, but by then the arm is further out than this.
EVEN_FROM_DEG = 15


class Drift:
    """The part of the travel that came while the arm rested, which is below `rests_below_deg`."""

    def __init__(self, rate_hz: float, rests_below_deg: float) -> None:
        self.deg = 0.0
        self._size, self._rests_below_deg = round(STEP_S * rate_hz), rests_below_deg
        self._step_deg: list[float] = []
        self._last_deg: float | None = None
        self._speeds_degs: deque[float] = deque(maxlen=EVEN_STEPS)
        self._unjudged_deg: deque[float] = deque(maxlen=EVEN_STEPS)

    def taken_from(self, travel_deg: Floats) -> Floats:
        left_deg = []
        for wrapped_deg in travel_deg.tolist():
            # A long drift adds up to whole turns, which the travel does not show.
            deg = wrapped_deg + 720 * round((self.deg - wrapped_deg) / 720)
            self._step_deg.append(deg)
            if len(self._step_deg) == self._size:
                self._end_step()
            left_deg.append(deg - self.deg)
        return np.array(left_deg)

    def _end_step(self) -> None:
        last_deg, mean_deg = self._last_deg, sum(self._step_deg) / self._size
        self._last_deg, self._step_deg = mean_deg, []
        if last_deg is None:
            return
        change_deg, speeds_degs = mean_deg - last_deg, self._speeds_degs
        speeds_degs.append(change_deg / STEP_S)
        self._unjudged_deg.append(change_deg)
        is_even = len(speeds_degs) == EVEN_STEPS and np.ptp(speeds_degs) < EVEN_WITHIN_DEGS
        out_deg, run_deg = mean_deg - self.deg, sum(self._unjudged_deg)
        speed_degs = abs(speeds_degs[-1])
        if is_even and speed_degs < FASTEST_EVEN_DEGS and out_deg - run_deg < EVEN_FROM_DEG:
            self._follow(run_deg)
        elif speed_degs < np.degrees(GREATEST_DRIFT_RADS) and out_deg < self._rests_below_deg:
            self._follow(change_deg)

    def _follow(self, by_deg: float) -> None:
        self.deg += by_deg
        self._unjudged_deg.clear()
