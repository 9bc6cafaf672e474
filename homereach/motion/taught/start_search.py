"""Recognising the start pose, by gravity, when nobody says where it is."""

from math import inf

import numpy as np

from homereach.motion.taught.start import up_in
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

PAUSED_DEGS = 20
RESTED_S = 0.4
# How far a start may be from the taught one, and how much nearer another must be to replace it.
ALIGNED_DEG = 30, 10
UNALIGNED_DEG = 60, 25


class StartSearch:
    """Picks the first pause near the taught start, and any later one that is plainly better."""

    def __init__(self, wearing: Wearing) -> None:
        self._start_up = wearing.start_up
        self._within_deg, self._margin_deg = ALIGNED_DEG if wearing.aligned else UNALIGNED_DEG
        self._best_deg = inf
        self._moved_s = -inf

    def off_deg(self, poses: Floats) -> Floats:
        return np.degrees(np.arccos(np.clip(up_in(poses) @ self._start_up, -1, 1)))

    def is_better(self, now_s: float, travel_deg: float, speed_degs: float, off_deg: float) -> bool:
        if speed_degs > PAUSED_DEGS:
            self._moved_s = now_s
            return False
        nearer = off_deg < min(self._within_deg, self._best_deg - self._margin_deg)
        # Gravity cannot tell the two ends of a level arc apart, but the start is the further back.
        further_back = travel_deg < -self._margin_deg and off_deg < self._best_deg + 5
        better = nearer or (further_back and now_s - self._moved_s > RESTED_S)
        if better:
            self._best_deg = off_deg
        return better
