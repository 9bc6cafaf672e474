"""Poses from samples that are still arriving, each sensor's in its own time."""

from collections.abc import Mapping

import numpy as np

from homereach.motion.live_orientation import LiveOrientation
from homereach.motion.plausibility import is_inertial
from homereach.motion.recording import Track
from homereach.motion.sampling import unit
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.poses import Sensors, Timed, with_chest
from homereach.motion.taught.wearing import Wearing

# How long one sensor's samples wait for the other's. Until then it may only be late.
LONGEST_WAIT_S = 10.0
NOTHING: Timed = np.empty(0), np.empty((0, 4))


class LivePoses:
    def __init__(self, exercise: TaughtExercise, wearing: Wearing) -> None:
        self.sensors: Sensors | None = None
        self._exercise, self._wearing = exercise, wearing
        self._wanted = {exercise.sensor, exercise.reference_sensor} - {None}
        self._unread: list[tuple[str, Track]] = []  # until it is known which sensors there are
        self._streams: dict[str, _Stream] = {}

    @property
    def waited_s(self) -> float:
        """How far the moving sensor is ahead of the chest's."""
        arm = self._streams.get(self._exercise.sensor)
        return float(np.ptp(arm.time_s)) if arm and len(arm.time_s) else 0.0

    def update(self, pieces: Mapping[str, Track]) -> Timed:
        self._unread += [
            (name, piece)
            for name, piece in pieces.items()
            if name in self._wanted
            and len(piece)
            and (is_inertial(piece) or piece.quat is not None)
        ]
        self.sensors = self.sensors or self._choose()
        if self.sensors is None:
            return NOTHING
        for name, piece in self._unread:
            if name in self.sensors.names:
                if name not in self._streams:
                    self._streams[name] = _Stream(piece.rate_hz, self.sensors.use_magnetometer)
                self._streams[name].add(piece)
        self._unread.clear()
        arm, *others = (self._streams[name] for name in self.sensors.names)
        if not others:
            return arm.take(until_s=np.inf)
        chest = others[0]
        poses = with_chest(arm.take(chest.last_s), (chest.time_s, chest.quat), chest.period_s)
        arm.take(until_s=arm.last_s - LONGEST_WAIT_S)
        chest.take(until_s=max(min(arm.last_s, chest.last_s) - 1, chest.last_s - LONGEST_WAIT_S))
        return poses

    def _choose(self) -> Sensors | None:
        tracks = dict(self._unread)
        arm = self._exercise.sensor
        if arm not in tracks:
            del self._unread[:-1]
            return None
        waited_s = sum(len(piece) / piece.rate_hz for name, piece in self._unread if name == arm)
        if len(tracks) < len(self._wanted) and waited_s < LONGEST_WAIT_S:
            return None
        return Sensors.choose(self._exercise, self._wearing, tracks)


class _Stream:
    """One sensor's orientations that have not been taken yet."""

    def __init__(self, rate_hz: float, use_magnetometer: bool) -> None:
        self.time_s, self.quat = NOTHING
        self.period_s, self.last_s = 1 / rate_hz, -np.inf
        self._filter = LiveOrientation(rate_hz, use_magnetometer=use_magnetometer)

    def add(self, piece: Track) -> None:
        given = piece.quat is not None and not is_inertial(piece)
        quat = unit(piece.quat) if given and piece.quat is not None else self._filter.update(piece)
        new = piece.time_s > self.last_s
        self.time_s = np.concatenate([self.time_s, piece.time_s[new]])
        self.quat = np.concatenate([self.quat, quat[new]])
        self.last_s = max(self.last_s, float(piece.time_s[-1]))

    def take(self, until_s: float) -> Timed:
        count = np.searchsorted(self.time_s, until_s, "right")
        taken = self.time_s[:count], self.quat[:count]
        self.time_s, self.quat = self.time_s[count:], self.quat[count:]
        return taken
