"""The angle that the safe limit is judged on: the travel from the lowest start of the session.

The count goes by the present start pose, which the patient may set again. The limit stays.
"""

from collections.abc import Sequence

import numpy as np

from homereach.motion.limit_passes import LimitPass, PassFinder
from homereach.motion.taught.split import split
from homereach.motion.taught.start import Start, up_in
from homereach.motion.taught.turns import product, shortest
from homereach.motion.taught.wearing import LEVEL_DEG, Wearing
from homereach.motion.units import Floats, Mask

OFF_THE_ARC_DEG = 40
# A start differs by this much from day to day without being raised.
SAME_START_DEG = 10
LEVEL_RAISED_DEG = 30  # on a level arc, where turning the body moves the start as well
# After a gap the live filter needs this long to find the vertical.
SETTLING_S = 0.5
# Once a person has turned right round, the travel is off by a whole turn. No arc goes past these.
FURTHEST_BACK_DEG, FURTHEST_DEG = -200, 310


class LimitWatch:
    """`proper_ups` are the vertical in poses where the exercise is known to start."""

    def __init__(
        self, limit_deg: float, rate_hz: float, wearing: Wearing, proper_ups: Sequence[Floats]
    ) -> None:
        self.raised_deg = 0.0  # of the present start, above the lowest
        self.passed_without_start = False  # so that gravity alone gave the angle
        self.finder = PassFinder(limit_deg, rate_hz, has_begun=False)
        self.begun_s = -np.inf
        self._rate_hz, self._wearing, self._proper_ups = rate_hz, wearing, proper_ups
        self._earlier_ups: list[Floats] = []
        self._earlier_turns: list[Floats] = []  # from each earlier start to the present one
        self._start: Start | None = None
        self._settled_s = -np.inf

    @property
    def passes(self) -> list[LimitPass]:
        return self.finder.passes

    def begin(self, at_s: float) -> None:
        """All before was getting ready."""
        self.finder = PassFinder(self.finder.limit_deg, self._rate_hz)
        self.begun_s, self.passed_without_start = at_s, False
        self._earlier_ups, self._earlier_turns = [], []

    def leave_start(self, start: Start, new_pose: Floats) -> None:
        self._step_on(shortest(start.turns_to(new_pose)))
        self.keep_start(start)

    def keep_start(self, start: Start) -> None:
        self._earlier_ups.append(start.wearing.start_up)

    def follow_start(self, start: Start, new_pose: Floats) -> None:
        """To where the next repetition sets out. On a level arc, a small step is only drift."""
        step = shortest(start.turns_to(new_pose))
        step_deg = split(step[None], start.wearing).travel_deg[0]
        if step_deg > LEVEL_RAISED_DEG or (self.raised_deg and step_deg < -SAME_START_DEG):
            self._step_on(step)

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
            self._start, self._wearing = start, start.wearing
            self.raised_deg = self._raised_deg()
        angle_deg = split(start.turns_to(poses), start.wearing).travel_deg
        is_near = angle_deg.max() + self.raised_deg > self.finder.limit_deg
        if is_near or angle_deg.min() < FURTHEST_BACK_DEG:
            angle_deg[angle_deg > FURTHEST_DEG] -= 360
            angle_deg[angle_deg < FURTHEST_BACK_DEG] += 360
            angle_deg[~_gravity_agrees(start.wearing, up_in(poses), angle_deg)] = 0
        self.finder.feed(time_s, angle_deg + self.raised_deg)

    def _step_on(self, step: Floats) -> None:
        self._earlier_turns = [*(product(each, step) for each in self._earlier_turns), step]

    def _see_by_gravity(self, time_s: Floats, poses: Floats) -> None:
        starts_up = [*self._earlier_ups, *self._proper_ups]
        if not starts_up or self._wearing.is_level:
            return
        angles_deg = [self._travel_deg(each, up_in(poses)) for each in starts_up]
        angle_deg = np.where(time_s < self._settled_s, np.nan, np.fmax.reduce(angles_deg))
        before = len(self.passes)
        self.finder.feed(time_s, angle_deg)
        self.passed_without_start |= len(self.passes) > before

    def _raised_deg(self) -> float:
        wearing, up = self._wearing, self._wearing.start_up[None]
        if wearing.is_level:
            turns = self._earlier_turns
            return max(0.0, *split(np.array(turns), wearing).travel_deg.tolist()) if turns else 0.0
        earlier_deg = [self._travel_deg(each, up)[0] for each in self._earlier_ups]
        proper_deg = [self._travel_deg(each, up)[0] for each in self._proper_ups]
        raised_deg = [*earlier_deg, *(each for each in proper_deg if each > SAME_START_DEG)]
        return float(np.fmax.reduce([0.0, *raised_deg]))

    def _travel_deg(self, from_up: Floats, ups: Floats) -> Floats:
        """By gravity, which outlasts a gap and a change of heading. NaN far off the arc."""
        axis = self._wearing.axis
        # Seen from the sensor, the vertical goes round the axis the other way.
        ahead = ups @ np.cross(from_up, axis)
        if not self._wearing.aligned:
            tilt_rad = _between_rad(ups, from_up)
            return np.degrees(np.where(ahead < -0.5 * np.sin(tilt_rad), -tilt_rad, tilt_rad))
        across = from_up - (from_up @ axis) * axis
        from_deg, now_deg = (np.degrees(_between_rad(each, axis)) for each in (from_up, ups))
        steep = np.maximum(abs(from_deg - 90), np.abs(now_deg - 90)) <= 90 - LEVEL_DEG
        travel_deg = np.degrees(np.arctan2(ahead, ups @ across))
        return np.where(steep & (np.abs(now_deg - from_deg) < OFF_THE_ARC_DEG), travel_deg, np.nan)


def _gravity_agrees(wearing: Wearing, ups: Floats, travel_deg: Floats) -> Mask:
    """Whether the sensor has tilted half as far as that travel needs. Turning round does not."""
    if wearing.is_level:
        return np.ones(len(ups), dtype=bool)
    radius = np.sin(_between_rad(wearing.axis, wearing.start_up))
    needed_rad = 2 * np.arcsin(radius * np.abs(np.sin(np.radians(travel_deg) / 2)))
    return np.asarray(_between_rad(ups, wearing.start_up) >= needed_rad / 2)


def _between_rad(directions: Floats, other: Floats) -> Floats:
    return np.asarray(np.arccos(np.clip(directions @ other, -1, 1)))
