"""Passes of the safe limit by one sensor's turn, in an exercise that nobody has shown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from homereach.motion.limit_passes import STEADY_S, LimitPass, level_doubts
from homereach.motion.recording import stretches_of
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.sampling import unit
from homereach.motion.session.known import Known
from homereach.motion.taught import by_gravity, untaught
from homereach.motion.taught.axis_finder import AxisFinder
from homereach.motion.taught.limit_watch import LimitWatch
from homereach.motion.taught.session import follow
from homereach.motion.taught.split import split
from homereach.motion.taught.start import Start, up_in
from homereach.motion.taught.turns import inverse, part_about_rad, product, shortest
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

CAME_BACK_DEG = 20

_NO_DIRECTION = (
    "No repetitions showed which way the exercise goes, so this may have been another movement."
)
_FROM_THE_OPENING = (
    "The repetitions began with the arm raised, so the angle is taken from how it was held when "
    "the session opened."
)

Found = tuple[tuple[LimitPass, ...], tuple[str, ...]]  # the passes, and the doubts of them


@dataclass(frozen=True, eq=False)
class SensorTurns:
    """One sensor's poses, which are judged from `from_s` on."""

    time_s: Floats
    poses: Floats
    rate_hz: float
    known: Known
    from_s: float

    def passes(self, done: Sequence[Repetition], limit_deg: float) -> Found:
        known, first = self.known, self._row(self.from_s)
        if self.time_s[-1] < self.from_s:
            return (), ()
        is_marked = known.begins_s is not None
        was_set_again = bool(known.starts_s) and not is_marked
        is_hanging = untaught.starts_hanging(known.exercise)
        opening = [self._up(0 if is_marked else first)] if was_set_again or is_hanging else []
        if not done:
            return self._in_any_direction(limit_deg, opening), (_NO_DIRECTION,)
        axis = unit(np.median([each.axis for each in done], axis=0))
        ways = [axis]
        if (is_marked or is_hanging) and self._set_out_from_the_top(axis, done[0]):
            ways = [-axis, axis] if is_marked else [axis, -axis]
        if is_marked and not opening and self._began_half_raised(_worn(axis, done), limit_deg):
            opening = [self._up(0)]
        for way in ways:
            passes, doubts = self._along(way, done, limit_deg, opening)
            if passes:
                break
        if passes and opening and not self._along(way, done, limit_deg, [])[0]:
            doubts += (_FROM_THE_OPENING,)
        return passes, doubts

    def _began_half_raised(self, wearing: Wearing, limit_deg: float) -> bool:
        """An exercise that begins over halfway to its limit cannot be meant to start lower."""
        raised_deg = by_gravity.travel_deg(wearing, self._up(0), self._up(self._row(self.from_s)))
        return bool(raised_deg <= limit_deg / 2)

    def _in_any_direction(self, limit_deg: float, opening: list[Floats]) -> tuple[LimitPass, ...]:
        """As the live coach has to do it."""
        first = self._row(self.from_s)
        exercise = untaught.at_pose("sensor", self._up(first), None, limit_deg)
        wearing = Wearing.today(exercise, None, strap_unmoved=True)
        follower = AxisFinder(exercise, wearing, self.rate_hz, opening)
        starts_s = self._starts_s()
        follow(follower, self.time_s[first:], self.poses[first:], starts_s, self.known.begins_s)
        return follower.limit_passes

    def _set_out_from_the_top(self, axis: Floats, first: Repetition) -> bool:
        """Whether the counter took the way back for the way out, as the start is at its peak."""
        start, counted_start = self.poses[[self._row(self.from_s), self._row(first.start_s)]]
        turn = shortest(product(inverse(counted_start), start))
        return bool(np.degrees(part_about_rad(axis, turn)) > first.range_deg / 2)

    def _along(
        self, axis: Floats, done: Sequence[Repetition], limit_deg: float, opening: list[Floats]
    ) -> Found:
        """Each repetition gives a new start, so that no drift of the heading builds up."""
        wearing = _worn(axis, done)
        known_start_ups = [self._first_start_up(done), wearing.start_up, *opening]
        watch = LimitWatch(limit_deg, self.rate_hz, wearing, known_start_ups)
        if self.known.begins_s is not None:
            watch.begin(self.known.begins_s)
        first = self._row(self.from_s)
        by_hand = {self._row(at_s) for at_s in self._starts_s()}
        starts = by_hand | {max(self._row(each.start_s), first) for each in done}
        for rows in stretches_of(self.time_s, 1 / self.rate_hz):
            if rows.stop > first:
                own = slice(max(rows.start, first), rows.stop)
                self._see_stretch(watch, wearing, own, starts, by_hand)
        level = level_doubts(watch.passes, done) if wearing.is_level else []
        return tuple(watch.passes), (*watch.doubts, *level)

    def _first_start_up(self, done: Sequence[Repetition]) -> Floats:
        """A first movement that does not come back to where it set out is getting into position."""
        for each in done:
            up = unit(np.array(each.start_up))
            if up @ self._up(self._row(each.end_s)) > np.cos(np.radians(CAME_BACK_DEG)):
                return up
        return unit(np.array(done[0].start_up))

    def _see_stretch(
        self, watch: LimitWatch, wearing: Wearing, rows: slice, starts: set[int], by_hand: set[int]
    ) -> None:
        time_s, poses = self.time_s, self.poses
        own = sorted(row for row in starts if rows.start <= row < rows.stop)
        if not own and not wearing.is_level:
            watch.see(time_s[rows], poses[rows], None)
            return
        if not own:  # gravity tells nothing, so the start is as far back as the arm went
            turns = Start(wearing, poses[rows.start]).turns_to(poses[rows])
            own = [rows.start + int(split(turns, wearing).travel_deg.argmin())]
        start = None
        for row, (begin, stop) in zip(
            own, pairwise([rows.start, *own[1:], rows.stop]), strict=True
        ):
            pose = self._steady(row, rows)
            if row in by_hand:
                watch.leave_start(start, pose)
            elif start:
                watch.follow_start(start, pose)
            start = Start(replace(wearing, start_up=up_in(pose[None])[0]), pose)
            watch.see(time_s[begin:stop], poses[begin:stop], start)
            if row in by_hand:
                watch.keep_start(start)

    def _steady(self, row: int, stretch: slice) -> Floats:
        """The pose without its tremor."""
        reach = round(STEADY_S * self.rate_hz / 2)
        around = self.poses[max(row - reach, stretch.start) : min(row + reach + 1, stretch.stop)]
        return unit(np.median(around, axis=0))

    def _starts_s(self) -> list[float]:
        return [at_s for at_s in self.known.starts_s if at_s >= self.from_s]

    def _row(self, at_s: float) -> int:
        return min(int(np.searchsorted(self.time_s, at_s)), len(self.time_s) - 1)

    def _up(self, row: int) -> Floats:
        return np.asarray(up_in(self.poses[[row]])[0])


def _worn(axis: Floats, done: Sequence[Repetition]) -> Wearing:
    usual_up = unit(np.median([each.start_up for each in done], axis=0))
    return Wearing(axis, usual_up, True, None, None, None, None)
