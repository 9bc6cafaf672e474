"""One way out and back, followed a sample at a time."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf

from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.timing import STILL, STROKE_TIME

# Shares of the way back from the peak.
BACK = 0.7
BACK_BEFORE_THE_NEXT = 0.5
SETTLING_S = 0.4
LEAST_STILL_DEGS = 4.0


class Phase(StrEnum):
    FINDING_START = "finding_start"
    AT_START = "at_start"
    MOVING = "moving"
    AT_TARGET = "at_target"


@dataclass
class Cycle:
    exercise: TaughtExercise
    low_deg: float = inf  # before the rise
    peak_deg: float = -inf
    rose_s: float = inf
    left_peak_s: float = 0.0
    trough_deg: float = inf  # after the peak
    descended_s: float = 0.0  # when the arm last got lower by more than noise
    descended_deg: float = inf
    fastest_degs: float = 1e-3
    phase: Phase = Phase.AT_START
    held_from_s: float | None = None
    hold_s: float = 0.0

    @property
    def quickest_stroke_s(self) -> float:
        return STROKE_TIME * (self.peak_deg - self.low_deg) / self.fastest_degs

    def step(self, time_s: float, travel_deg: float, speed_degs: float) -> bool:
        """Whether the repetition is over: the arm has come to rest, or set out again."""
        self._time_hold(time_s, travel_deg, speed_degs)
        least_deg = self.exercise.least_range_deg
        if self.rose_s == inf:
            self.low_deg = min(self.low_deg, travel_deg)
            if travel_deg - self.low_deg < least_deg:
                return False
            self.rose_s = time_s
        returned = self._returned()
        if returned >= BACK_BEFORE_THE_NEXT and travel_deg - self.trough_deg >= least_deg:
            return True
        self.fastest_degs = max(self.fastest_degs, speed_degs)
        if travel_deg > self.peak_deg:
            self.peak_deg = self.trough_deg = self.descended_deg = travel_deg
            self.left_peak_s = time_s
            return False
        self.trough_deg = min(self.trough_deg, travel_deg)
        if returned < 0.2:
            self.left_peak_s = time_s
        if travel_deg < self.descended_deg - 0.01 * (self.peak_deg - self.low_deg):
            self.descended_deg, self.descended_s = travel_deg, time_s
        settling_s = SETTLING_S + 0.15 * (self.descended_s - self.left_peak_s)
        return returned >= BACK and time_s - self.descended_s > settling_s

    def _returned(self) -> float:
        """The share of the way back from the peak that the arm has come."""
        if self.peak_deg == -inf:
            return 0.0
        size_deg = min(self.peak_deg - self.low_deg, self.exercise.arc.range_deg)
        return (self.peak_deg - self.trough_deg) / size_deg

    def _time_hold(self, time_s: float, travel_deg: float, speed_degs: float) -> None:
        exercise, phase = self.exercise, Phase.MOVING
        if abs(travel_deg) <= max(exercise.tolerance_deg, 3):
            phase = Phase.AT_START
        elif (
            exercise.arc.range_deg - exercise.tolerance_deg <= travel_deg <= exercise.safe_limit_deg
        ):
            phase = Phase.AT_TARGET
        if phase is not self.phase:
            self.phase, self.held_from_s, self.hold_s = phase, None, 0.0
        still = speed_degs < max(LEAST_STILL_DEGS, STILL * self.fastest_degs)
        if still and phase is not Phase.MOVING:
            if self.held_from_s is None:
                self.held_from_s = time_s
            self.hold_s = time_s - self.held_from_s
