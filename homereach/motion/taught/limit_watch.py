"""The angle that the safe limit is judged on: the travel from the lowest start of the session.

The count goes by the present start pose, which the patient may set again. The limit stays.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from homereach.motion.limit_passes import LimitPass, PassFinder
from homereach.motion.taught import by_gravity
from homereach.motion.taught.drift import Drift
from homereach.motion.taught.split import split
from homereach.motion.taught.start import Start, up_in
from homereach.motion.taught.turns import inverse, product, shortest, turn_about, turned
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

# A start differs by this much from day to day without being raised.
SAME_START_DEG = 10
LEVEL_RAISED_DEG = 30  # on a level arc, where turning the body moves the start as well
# After a gap the live filter needs this long to find the vertical.
SETTLING_S = 0.5
# Once a person has turned right round, the travel is off by a whole turn. No arc goes past these.
FURTHEST_BACK_DEG, FURTHEST_DEG = -200, 310

_BY_GRAVITY = "The arm had not been seen in its start pose, so gravity alone gave the angle."
_OFF_THE_ARC = "The arm was far off the path of the exercise, so it may have been another movement."


@dataclass(frozen=True)
class _WithoutLowering:
    """How things would stand if the present, lower start had not been set."""

    finder: PassFinder
    lowered_deg: float
    earlier_starts: int


class LimitWatch:
    """`known_start_ups` are the vertical in poses where the exercise is known to start."""

    def __init__(
        self, limit_deg: float, rate_hz: float, wearing: Wearing, known_start_ups: Sequence[Floats]
    ) -> None:
        self.raised_deg = 0.0  # of the present start, above the lowest
        self.finder = PassFinder(limit_deg, rate_hz, starts_in_position=False)
        self.begun_s = -np.inf
        self.doubts: list[str] = []  # of the passes
        self._rate_hz, self._wearing, self._known_start_ups = rate_hz, wearing, known_start_ups
        self._earlier_ups: list[Floats] = []
        self._earlier_turns: list[Floats] = []  # from each earlier start to the present one
        self._start: Start | None = None
        self._settled_s = -np.inf
        self._drift = Drift(rate_hz, limit_deg / 2)
        self._is_newly_set = False
        self._without_lowering: _WithoutLowering | None = None

    @property
    def passes(self) -> list[LimitPass]:
        return self.finder.passes

    def begin(self, at_s: float) -> None:
        """Forget all before this moment, which was getting ready."""
        self.finder = PassFinder(self.finder.limit_deg, self._rate_hz)
        self.begun_s, self.doubts, self._without_lowering = at_s, [], None
        self._earlier_ups, self._earlier_turns = [], []

    def leave_start(self, start: Start | None, new_pose: Floats) -> None:
        """The start is set by hand. A lower one that no repetition set out from was a rest."""
        if start:
            self._step_on(self._step(start, new_pose))
            self.keep_start(start)
        if unused := self._without_lowering:
            self.finder, self._without_lowering = unused.finder, None
            del self._earlier_ups[unused.earlier_starts :]
            if start:
                self._earlier_turns.pop()
        self._is_newly_set = True

    def confirm_start(self) -> None:
        """A repetition has set out from the present start."""
        self._without_lowering = None

    def keep_start(self, start: Start) -> None:
        self._earlier_ups.append(start.wearing.start_up)

    def follow_start(self, start: Start, new_pose: Floats) -> None:
        """To where the next repetition sets out. On a level arc, a small step is only drift."""
        step = self._step(start, new_pose)
        step_deg = split(step[None], start.wearing).travel_deg[0]
        if step_deg > LEVEL_RAISED_DEG or (self.raised_deg and step_deg < -SAME_START_DEG):
            self._step_on(step)
        if abs(step_deg) < LEVEL_RAISED_DEG:
            self.confirm_start()

    def lose_start(self, start: Start | None, at_s: float) -> None:
        """At a gap."""
        self._settled_s = at_s + SETTLING_S
        if start:
            self.keep_start(start)

    def see(self, time_s: Floats, poses: Floats, start: Start | None) -> None:
        if start is None:
            self._see_by_gravity(time_s, poses)
            return
        if start is not self._start:
            self._take(start)
        wearing, turns = start.wearing, start.turns_to(poses)
        parts, room_deg = split(turns, wearing), self.finder.limit_deg - self.raised_deg
        angle_deg = parts.travel_deg
        if wearing.is_level:
            angle_deg = self._drift.taken_from(angle_deg)
        if angle_deg.max() > room_deg or angle_deg.min() < FURTHEST_BACK_DEG:
            angle_deg[angle_deg > FURTHEST_DEG] -= 360
            angle_deg[angle_deg < FURTHEST_BACK_DEG] += 360
            if not wearing.is_level:
                # The vertical comes from the turns, which leave out a lean that the chest shows.
                ups = turned(wearing.start_up, inverse(turns))
                angle_deg = by_gravity.capped_deg(wearing, ups, angle_deg)
        before = self.passes[-1:]
        self.finder.feed(time_s, angle_deg + self.raised_deg)
        if other := self._without_lowering:
            other.finder.feed(time_s, angle_deg - other.lowered_deg)
        has_passed = self.passes[-1:] != before
        swing_deg = 0 if parts.swing_deg is None else parts.swing_deg[angle_deg.argmax()]
        if has_passed and swing_deg > by_gravity.OFF_THE_ARC_DEG:
            self._doubt(_OFF_THE_ARC)

    def _take(self, start: Start) -> None:
        if self._start is None or start.arm is not self._start.arm:
            self._drift = Drift(self._rate_hz, self.finder.limit_deg / 2)
        self._start, self._wearing = start, start.wearing
        earlier_deg, known_deg = self._heights_deg()
        self.raised_deg = max([0.0, *earlier_deg, *(d for d in known_deg if d > SAME_START_DEG)])
        lowered_deg = -max([*earlier_deg, *known_deg], default=0)
        if self._is_newly_set and lowered_deg > SAME_START_DEG:
            starts = len(self._earlier_ups)
            self._without_lowering = _WithoutLowering(deepcopy(self.finder), lowered_deg, starts)
        self._is_newly_set = False

    def _heights_deg(self) -> tuple[list[float], list[float]]:
        """How far the present start is above each earlier one, and above each known one."""
        wearing = self._wearing
        if wearing.is_level:
            turns = np.array(self._earlier_turns).reshape(-1, 4)
            return split(turns, wearing).travel_deg.tolist(), []

        def above_deg(ups: Sequence[Floats]) -> list[float]:
            found = (by_gravity.travel_deg(wearing, up, wearing.start_up) for up in ups)
            return [float(deg) for deg in found if np.isfinite(deg)]

        return above_deg(self._earlier_ups), above_deg(self._known_start_ups)

    def _step(self, start: Start, new_pose: Floats) -> Floats:
        undrifted = turn_about(start.wearing.axis, -np.radians(self._drift.deg))
        return shortest(product(undrifted, start.turns_to(new_pose)))

    def _step_on(self, step: Floats) -> None:
        self._earlier_turns = [*(product(each, step) for each in self._earlier_turns), step]

    def _see_by_gravity(self, time_s: Floats, poses: Floats) -> None:
        starts_up = [*self._earlier_ups, *self._known_start_ups]
        if not starts_up or self._wearing.is_level:
            return
        angles_deg = [by_gravity.travel_deg(self._wearing, up, up_in(poses)) for up in starts_up]
        angle_deg = np.where(time_s < self._settled_s, np.nan, np.fmax.reduce(angles_deg))
        before = len(self.passes)
        self.finder.feed(time_s, angle_deg)
        if len(self.passes) > before:
            self._doubt(_BY_GRAVITY)

    def _doubt(self, reason: str) -> None:
        if reason not in self.doubts:
            self.doubts.append(reason)
