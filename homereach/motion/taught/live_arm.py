"""Which way the arm points while it moves, for a picture. No figure is taken from this."""

from cmath import phase, rect
from collections.abc import Mapping

import numpy as np

from homereach.motion.body.segments import FOREARM, HAND, UPPER_ARM
from homereach.motion.calibration import Calibration
from homereach.motion.live_orientation import LiveOrientation
from homereach.motion.plausibility import is_inertial
from homereach.motion.quaternions import vertical
from homereach.motion.recording import Track
from homereach.motion.taught.turns import turned
from homereach.motion.taught.wearing import segment_axes
from homereach.motion.units import Floats

SETTLED_AFTER_S = 1.0
CLEARLY_RAISED = 0.5  # the level part of a direction: 30° from the vertical


class LiveArm:
    """Without a calibration, the arm is taken to hang at first, and then to go `first_way_rad`.

    That is an angle from forward towards the left.
    """

    def __init__(self, first_way_rad: float = 0.0) -> None:
        self._first_way_rad = first_way_rad
        self._segments: dict[str, _Segment] = {}

    def update(self, pieces: Mapping[str, Track]) -> None:
        for name, piece in pieces.items():
            if name in (UPPER_ARM, FOREARM, HAND) and is_inertial(piece):
                if name not in self._segments:
                    self._segments[name] = _Segment(piece)
                self._segments[name].update(piece)

    def calibrate(self, calibration: Calibration) -> bool:
        """Whether every segment is now known."""
        known = [s.calibrate(*segment_axes(calibration, n)) for n, s in self._segments.items()]
        return all(known)

    def directions(self) -> dict[str, list[float]]:
        """Towards the hand, as forward, left and up."""
        found = {name: each.direction(self._first_way_rad) for name, each in self._segments.items()}
        return {name: way for name, way in found.items() if way}


class _Segment:
    def __init__(self, first: Track) -> None:
        self._filter = LiveOrientation(first.rate_hz)
        self._settled_s = float(first.time_s[0]) + SETTLED_AFTER_S
        self._quat = self._posed = np.array([1.0, 0, 0, 0])
        self._limb: Floats | None = None  # in the sensor's axes
        self._forward_rad: float | None = None  # in the filter's own heading

    def update(self, piece: Track) -> None:
        quat = self._filter.update(piece)[-1]
        if np.isfinite(quat[0]):
            self._quat = quat
        if self._limb is None and piece.time_s[-1] >= self._settled_s:
            self._posed, self._limb = self._quat, -vertical(self._quat[None])[0]

    def calibrate(self, up: Floats | None, front: Floats | None) -> bool:
        if up is not None:
            self._limb = -up
        if up is None or front is None:
            return False
        # Hanging, the segment's front faces forward; lying on a table, the limb does.
        ahead = max((turned(each, self._posed) for each in (front, -up)), key=lambda v: -abs(v[2]))
        self._forward_rad = float(np.arctan2(ahead[1], ahead[0]))
        return True

    def direction(self, first_way_rad: float) -> list[float] | None:
        if self._limb is None:
            return None
        east, north, up = turned(self._limb, self._quat).tolist()
        level = complex(east, north)
        if self._forward_rad is None and abs(level) > CLEARLY_RAISED:
            self._forward_rad = phase(level) - first_way_rad
        if self._forward_rad is None:
            level = rect(abs(level), first_way_rad)
        else:
            level *= rect(1, -self._forward_rad)
        return [round(each, 3) for each in (level.real, level.imag, up)]
