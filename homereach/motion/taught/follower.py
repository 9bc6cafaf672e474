"""Follows poses through an exercise. The live and the stored form both count with this."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from homereach.motion.limit_passes import LimitPass, level_doubts, overlaps, with_counted
from homereach.motion.recording import longest_bridge_s
from homereach.motion.repetitions.ranges import GREATEST_DRIFT_RADS
from homereach.motion.sampling import steps_since
from homereach.motion.taught.assessment import TaughtRepetition, assess
from homereach.motion.taught.attempt import Attempt
from homereach.motion.taught.cycle import Cycle
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.limit_watch import LimitWatch
from homereach.motion.taught.smoother import LAG_PERIODS, LAG_S, Smoother
from homereach.motion.taught.split import Split, split
from homereach.motion.taught.start import Start
from homereach.motion.taught.start_search import StartSearch
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats
from homereach.motion.verdicts import Verdict

LONGEST_REPETITION_S = 300  # with its holds; older poses are forgotten
# A new start makes the rest of a piece be worked out again, so pieces are kept short.
LONGEST_PIECE_S = 10
ASTRAY_DEG = 45
LOWEST_FOLLOWING_HZ = 24  # still more than twice the fastest tremor


class Follower:
    """`known_start_ups` are the vertical in poses that the safe limit holds from, if lower.

    By default that is the taught start, where today's sensor can tell it.
    """

    def __init__(
        self,
        exercise: TaughtExercise,
        wearing: Wearing,
        rate_hz: float,
        known_start_ups: Sequence[Floats] | None = None,
    ) -> None:
        self.exercise = exercise
        self.repetitions: list[TaughtRepetition] = []
        self.start: Start | None = None
        self.cycle = Cycle(exercise)
        self.latest: Split | None = None  # its last row is the present
        self.ever_started = False
        self.astray_s = 0.0  # far off the arc while making no way along it
        self._wearing, self._rate_hz = wearing, rate_hz
        self._every = max(1, int(rate_hz / LOWEST_FOLLOWING_HZ))
        self._last_s, self._seen = -np.inf, 0  # of all poses, of which only some are followed
        self._band_hz = float(np.clip(4 / exercise.stroke_s, 1, 2))
        self._lag_s = LAG_PERIODS / self._band_hz
        self._smoother: Smoother | None = None
        self._search: StartSearch | None = None  # unless the start was set by hand
        self._start_here = self._begin_here = False
        self._time_s, self._poses = np.empty(0), np.empty((0, 4))
        self._rested_from_s = -np.inf
        self._last_foot: tuple[float, float] | None = None  # time and heading
        if known_start_ups is None:
            known_start_ups = [wearing.start_up] if wearing.knows_start else []
        self.watch = LimitWatch(
            exercise.safe_limit_deg, rate_hz / self._every, wearing, known_start_ups
        )
        self._tops: list[tuple[TaughtRepetition, LimitPass]] = []  # of those found too large
        self._judged = 0  # of the repetitions, against the passes

    @property
    def limit_passes(self) -> tuple[LimitPass, ...]:
        if not self._tops:
            return tuple(self.watch.passes)
        tops = (each for each in self._tops if each[1].peak_s >= self.watch.begun_s)
        return tuple(with_counted(self.watch.passes, tops))

    @property
    def limit_doubts(self) -> tuple[str, ...]:
        is_level = self._wearing.is_level
        level = level_doubts(self.limit_passes, self.repetitions) if is_level else []
        return (*self.watch.doubts, *level)

    def set_start(self, *, first: bool = False) -> None:
        """Take the next pose as the start, whatever it looks like. The safe limit stays.

        With `first`, all before was getting ready, and the limit holds from this pose.
        """
        self._start_here = True
        self._begin_here |= first

    def feed(self, time_s: Floats, poses: Floats) -> Floats:
        """Take poses that are later than all before. Gives rows of time and travel, NaN in gaps."""
        steps_s = steps_since(self._last_s, time_s)
        after_gaps = set(np.flatnonzero(steps_s > longest_bridge_s(1 / self._rate_hz)).tolist())
        cuts = range(0, len(time_s), round(LONGEST_PIECE_S * self._rate_hz))
        trace = [np.empty((0, 2))]
        for first, stop in pairwise(sorted({*cuts, *after_gaps, len(time_s)})):
            if first in after_gaps:
                self._begin_stretch(time_s[first], poses[first])
            rows = slice(first + -self._seen % self._every, stop, self._every)
            self._last_s, self._seen = time_s[stop - 1], self._seen + stop - first
            if len(time_s[rows]):
                travel_deg = self._follow(time_s[rows], poses[rows])
                trace.append(np.column_stack([time_s[rows] - self._lag_s, travel_deg]))
        return np.vstack(trace)

    def finish(self) -> None:
        """No more poses will follow on: count the repetition under way if it was halfway back."""
        self._end_cycle()
        self._judge_by_passes()

    def _end_cycle(self) -> None:
        if self.cycle.rose_s < np.inf:
            self._close(self._time_s[-1])
        self.cycle = Cycle(self.exercise)

    def _begin_stretch(self, time_s: float, pose: Floats) -> None:
        """The heading is a new one after a gap, so the start has to be found again."""
        self.finish()
        self.watch.lose_start(self.start, time_s)
        self._smoother = Smoother(pose, self._rate_hz / self._every, self._band_hz)
        self._search = StartSearch(self._wearing, time_s)
        self._time_s, self._poses = np.empty(0), np.empty((0, len(pose)))
        self.start, self.latest, self._seen = None, None, 0

    def _follow(self, time_s: Floats, poses: Floats) -> Floats:
        assert self._smoother  # the first pose of all comes after a gap
        poses, smooth, speed_degs = self._smoother.update(poses)
        needed_from_s = max(time_s[0] - LONGEST_REPETITION_S, self._rested_from_s - 2 * LAG_S)
        kept = slice(self._time_s.searchsorted(needed_from_s, "right"), None)
        self._time_s = np.concatenate([self._time_s[kept], time_s])
        self._poses = np.concatenate([self._poses[kept], poses])
        row, travel_deg, used = 0, np.full(len(time_s), np.nan), None
        while row < len(time_s):
            rest, used = slice(row, None), self.start
            if used:
                self.latest = split(used.turns_to(smooth[rest]), used.wearing)
                travel_deg[rest] = self.latest.travel_deg
            count = self._run(time_s[rest], smooth[rest], travel_deg[rest], speed_degs[rest])
            if used and self.latest and self.latest.swing_deg is not None:
                no_way = self.latest.travel_deg[:count] < self.exercise.least_range_deg
                astray = no_way & (self.latest.swing_deg[:count] > ASTRAY_DEG)
                self.astray_s += int(astray.sum()) * self._every / self._rate_hz
            if self.exercise.has_limit:
                self.watch.see(time_s[row : row + count], poses[row : row + count], used)
                self._judge_by_passes()
            row += count
        if self.start and self.start is not used:
            self.latest = split(self.start.turns_to(smooth[-1:]), self.start.wearing)
        return travel_deg

    def _run(self, time_s: Floats, smooth: Floats, travel_deg: Floats, speed_degs: Floats) -> int:
        """Step through the rows until the start changes. Gives the number of rows used."""
        search = self._search
        off_deg = search.off_deg(smooth) if search else speed_degs
        rows = np.column_stack([time_s, travel_deg, speed_degs, off_deg]).tolist()
        for row, (now_s, travel, speed, off) in enumerate(rows):
            if self._start_here or (search and search.is_better(now_s, travel, speed, off)):
                self._take_start(now_s, smooth[row])
                return row + 1
            if self.start and self.cycle.step(now_s, travel, speed):
                self._close(now_s)
                return row + 1
        return len(rows)

    def _judge_by_passes(self) -> None:
        """From a raised start, a repetition of the usual size may have passed the limit."""
        for at in range(self._judged, len(self.repetitions)):
            if overlaps(each := self.repetitions[at], self.watch.passes):
                self.repetitions[at] = replace(each, overextended=True, verdict=Verdict.TOO_LARGE)
        self._judged = len(self.repetitions)

    def _take_start(self, now_s: float, pose: Floats) -> None:
        self._end_cycle()
        if self._begin_here:
            self._begin_here = False
            self.watch.begin(now_s)
        elif self._start_here:
            self.watch.leave_start(self.start, pose)
        self.start, self.cycle = Start.at(pose, self._wearing), Cycle(self.exercise, low_deg=0.0)
        if self._start_here:  # after a gap, it is this pose that has to be found again
            self._start_here, self._search, self._wearing = False, None, self.start.wearing
        elif self._search:
            self._search.is_settled = False
        self.ever_started, self._rested_from_s = True, now_s
        self._last_foot = now_s, 0.0

    def _close(self, now_s: float) -> None:
        ended, self.cycle = self.cycle, Cycle(self.exercise, low_deg=self.cycle.trough_deg)
        assert self.start
        # The smoother lags, so the arm may have set out before the start was taken.
        rows = (self._time_s >= self._rested_from_s - LAG_S) & (self._time_s <= now_s)
        if rows.sum() < 3 or ended.rose_s < self._time_s[0]:
            return
        attempt = Attempt.within(self._time_s[rows], self._poses[rows], ended, self.start)
        if attempt:
            self._renew_start(float(attempt.time_s[attempt.first]), attempt.poses[attempt.first])
            repetition = assess(attempt, self.start, self.exercise, self._rested_from_s)
            self.repetitions.append(repetition)
            self.watch.confirm_start()
            self._rested_from_s = repetition.end_s
            turns = self.start.turns_to(attempt.poses[[attempt.peak, attempt.last]])
            peak_deg, self.cycle.low_deg = split(turns, self.start.wearing).travel_deg.tolist()
            if repetition.overextended:
                at_s = repetition.peak_s
                self._tops.append((repetition, LimitPass(at_s, at_s, at_s, peak_deg)))

    def _renew_start(self, foot_s: float, foot: Floats) -> None:
        """The first repetition settles the start. From then on, it follows only drift."""
        assert self.start
        assert self._last_foot
        if self._search and not self._search.is_settled:
            self._search.settle(foot)
            self.start = Start.at(foot, self._wearing)
        else:
            last_s, last_rad = self._last_foot
            change_rad = self.start.heading_rad(foot) - last_rad
            if abs(change_rad) < GREATEST_DRIFT_RADS * (foot_s - last_s):
                self.start = self.start.with_heading_moved(change_rad)
        self._last_foot = foot_s, self.start.heading_rad(foot)
