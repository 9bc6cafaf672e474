"""The trunk's lean while an exercise is being done, as `trunk_lean` has it for a stored one."""

from collections import deque

import numpy as np

from homereach.motion import trunk_lean
from homereach.motion.limit_passes import Timed
from homereach.motion.live_orientation import LiveOrientation
from homereach.motion.plausibility import is_inertial
from homereach.motion.quaternions import vertical
from homereach.motion.recording import Track
from homereach.motion.sampling import unit
from homereach.motion.units import Floats

MOST_PIECES = 3000  # five minutes of the shortest packets, which is the longest repetition


class LiveLean:
    def __init__(self, rate_hz: float) -> None:
        self._filter = LiveOrientation(rate_hz)
        self._recent: deque[tuple[Floats, Floats]] = deque(maxlen=MOST_PIECES)  # times and ups
        self._upright: Floats | None = None
        self._is_settled = False  # by a start that was set, or by the first repetition

    @property
    def now_deg(self) -> float:
        if self._upright is None:
            return 0.0
        return float(trunk_lean.tilt_deg(self._recent[-1][1][-1], self._upright))

    def update(self, piece: Track) -> None:
        is_given = piece.quat is not None and not is_inertial(piece)
        quat = (
            unit(piece.quat) if piece.quat is not None and is_given else self._filter.update(piece)
        )
        if (known := np.isfinite(quat[:, 0])).any():
            self._recent.append((piece.time_s[known], vertical(quat[known])))
            if self._upright is None:
                self._upright = self._recent[-1][1][-1]

    def set_upright(self) -> None:
        if self._recent:
            self._upright, self._is_settled = self._recent[-1][1][-1], True

    def during_deg(self, repetition: Timed) -> float | None:
        """Ask once for each repetition, as soon as it is counted."""
        if self._upright is None:
            return None
        time_s, ups = (np.concatenate(each) for each in zip(*self._recent, strict=True))
        if not self._is_settled:
            self._upright = trunk_lean.up_at(time_s, ups, repetition.start_s)
            self._is_settled = True
        while len(self._recent) > 1 and self._recent[0][0][-1] < repetition.start_s:
            self._recent.popleft()
        return trunk_lean.lean_deg(time_s, ups, self._upright, repetition)
