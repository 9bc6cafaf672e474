"""Recognising the start pose, by gravity, when nobody says where it is."""

from math import inf

import numpy as np

from homereach.motion.taught.start import up_in
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

PAUSED_DEGS = 20
RESTED_S = 0.4
# The filters begin from one sample, tremor and all. A start taken then is taken again if it can be.
WARM_AFTER_S = 1.5, 3.0
UNMOVED_DEG, UNMOVED_DEGS = 6, 3
# How far a start may be from the taught one, and how much nearer another must be to replace it.
ALIGNED_DEG = 30, 10
UNALIGNED_DEG = 60, 25


class StartSearch:
    """Picks the first pause or turn near the taught start, and then any plainly better one."""

    def __init__(self, wearing: Wearing, first_s: float) -> None:
        self._warm_s = [first_s + after_s for after_s in WARM_AFTER_S]
        self._start_up = wearing.start_up
        self._within_deg, self._margin_deg = ALIGNED_DEG if wearing.aligned else UNALIGNED_DEG
        self.is_settled = False  # by a repetition that set out from it
        self._best_deg = inf
        self._moved_s = -inf
        self._last_deg, self._last_degs, self._approaching = inf, 0.0, False

    def off_deg(self, poses: Floats) -> Floats:
        return np.degrees(np.arccos(np.clip(up_in(poses) @ self._start_up, -1, 1)))

    def settle(self, pose: Floats) -> None:
        self.is_settled = True
        self._best_deg = min(self._best_deg, float(self.off_deg(pose[None])[0]))

    def is_better(self, now_s: float, travel_deg: float, speed_degs: float, off_deg: float) -> bool:
        if speed_degs > PAUSED_DEGS:
            self._moved_s = now_s
        paused = self._last_degs <= speed_degs <= PAUSED_DEGS  # and no longer slowing down
        self._last_degs = speed_degs
        turned_round = self._approaching and off_deg > self._last_deg
        self._approaching, self._last_deg = off_deg < self._last_deg, off_deg
        nearer = off_deg < min(self._within_deg, self._best_deg - self._margin_deg)
        # Gravity cannot tell the two ends of a level arc apart, but the start is the further back.
        further_back = travel_deg < -self._margin_deg and off_deg < self._best_deg + 5
        rested = not self.is_settled and now_s > self._moved_s + RESTED_S
        better = (nearer and (turned_round or paused)) or (further_back and rested)
        if self._warm_s[0] < now_s < self._warm_s[1] and speed_degs < UNMOVED_DEGS:
            self._warm_s[0] = inf
            better |= rested and abs(travel_deg) < UNMOVED_DEG
        if better:
            self._best_deg = off_deg
        return better
