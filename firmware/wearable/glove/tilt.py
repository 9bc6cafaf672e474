"""Roll and pitch by the complementary filter, and from them whether the glove lies still."""

from math import atan2, pi, radians, sqrt

_TAU_S = 1.0
_MOVED_RAD, _MOVED_FLEX_COUNTS = radians(5), 100


class Tilt:
    def __init__(self, period_s: float) -> None:
        self.angles: list[float] = []  # roll and pitch
        self.still_s = 0.0
        self._period_s, self._trust = period_s, period_s / (_TAU_S + period_s)
        self._resting_at: list[float] = []

    def add(self, row: list[float]) -> None:
        """A row is acc, gyr and flex."""
        x, y, z = row[:3]
        seen = [atan2(y, z), atan2(-x, sqrt(y * y + z * z))]
        self.angles = self.angles or seen[:]
        for axis in range(2):
            angle = self.angles[axis] + row[3 + axis] * self._period_s
            self.angles[axis] = _wrapped(angle + self._trust * _wrapped(seen[axis] - angle))
        pose = self.angles + row[6:]
        changes = [now - then for now, then in zip(pose, self._resting_at)]
        turned = any(abs(_wrapped(each)) > _MOVED_RAD for each in changes[:2])
        if not changes or turned or any(abs(each) > _MOVED_FLEX_COUNTS for each in changes[2:]):
            self._resting_at, self.still_s = pose, 0.0
        self.still_s += self._period_s


def _wrapped(angle: float) -> float:
    return (angle + pi) % (2 * pi) - pi
