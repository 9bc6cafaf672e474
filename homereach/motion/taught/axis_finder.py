"""Following an exercise whose axis nobody has shown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from homereach.motion.taught.cycle import Cycle
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.follower import Follower
from homereach.motion.taught.turns import inverse, product, shortest
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

STEP_S = 0.25  # long enough for a tremor to cancel out
ANOTHER_AXIS = np.cos(np.radians(45))


class AxisFinder(Follower):
    """The axis is the one about which the sensor has turned most so far.

    So this can tell range and count, but never that the plane was wrong.
    """

    def __init__(
        self,
        exercise: TaughtExercise,
        wearing: Wearing,
        rate_hz: float,
        known_start_ups: Sequence[Floats] | None = None,
    ) -> None:
        super().__init__(exercise, wearing, rate_hz, known_start_ups or [])
        self._axis = wearing.axis
        self._stepped: tuple[float, Floats] | None = None  # time and pose
        self._scatter = np.zeros((3, 3))
        self._turn, self._summed_turns = np.zeros(3), np.zeros(3)  # since the start

    def set_start(self, *, first: bool = False) -> None:
        super().set_start(first=first)
        if not self.repetitions:  # what came before was getting into position
            self._scatter = np.zeros((3, 3))
            self._turn, self._summed_turns = np.zeros(3), np.zeros(3)

    def _begin_stretch(self, time_s: float, pose: Floats) -> None:
        super()._begin_stretch(time_s, pose)
        self._stepped = None

    def _follow(self, time_s: Floats, poses: Floats) -> Floats:
        last_s, last = self._stepped or (float(time_s[0]), poses[0])
        has_stepped = False
        for row, now_s in enumerate(time_s.tolist()):
            if now_s >= last_s + STEP_S:
                step = shortest(product(inverse(last), poses[row]))[1:]
                self._scatter += np.outer(step, step)
                self._turn += step
                self._summed_turns += self._turn
                last_s, last, has_stepped = now_s, poses[row], True
        self._stepped = last_s, last
        if has_stepped:
            self._renew_axis()
        if self.start and self.start.wearing.axis is not self._axis:
            self.start = replace(self.start, wearing=replace(self.start.wearing, axis=self._axis))
        return super()._follow(time_s, poses)

    def _renew_axis(self) -> None:
        """Outwards is where the arm has mostly been, until a repetition has settled it."""
        axis = np.linalg.eigh(self._scatter).eigenvectors[:, -1]
        outwards = self._axis if self.repetitions else self._summed_turns
        axis = axis if axis @ outwards >= 0 else -axis
        if axis @ self._axis < ANOTHER_AXIS:
            self.cycle = Cycle(self.exercise, low_deg=0.0)
        self._axis, self._wearing = axis, replace(self._wearing, axis=axis)
