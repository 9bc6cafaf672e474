"""A second, exact look at a movement that has ended."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from homereach.motion.repetitions.path import DETAIL_BAND_HZ
from homereach.motion.repetitions.pattern import LOWEST_BAND_HZ
from homereach.motion.repetitions.strokes import foot
from homereach.motion.sampling import even_times, low_pass, resample
from homereach.motion.taught.cycle import BACK_BEFORE_THE_NEXT, Cycle
from homereach.motion.taught.smoother import LAG_S
from homereach.motion.taught.split import split
from homereach.motion.taught.start import Start
from homereach.motion.units import Floats


@dataclass(frozen=True, eq=False)
class Attempt:
    """The smoothed poses from the rest before a rise to the rest after its return."""

    time_s: Floats
    poses: Floats
    first: int
    peak: int
    last: int

    @classmethod
    def within(
        cls,
        time_s: Floats,
        poses: Floats,
        cycle: Cycle,
        start: Start,
    ) -> Self | None:
        """None if on a closer look it was only a tremor, or did not come back."""
        exercise = cycle.exercise
        time_s, poses = _smoothed(time_s, poses, cycle.quickest_stroke_s)
        travel_deg = split(start.turns_to(poses), start.wearing).travel_deg
        rose, fell = np.searchsorted(time_s, [cycle.rose_s - LAG_S, cycle.left_peak_s]).tolist()
        peak = rose + int(travel_deg[rose : fell + 1].argmax())
        before, after = int(travel_deg[: peak + 1].argmin()), peak + int(travel_deg[peak:].argmin())
        shorter_deg = travel_deg[peak] - max(travel_deg[before], travel_deg[after])
        if shorter_deg < exercise.least_range_deg / 2:
            return None
        depths = max(shorter_deg, exercise.arc.range_deg), 0.9 * shorter_deg
        first = peak - foot(travel_deg[before : peak + 1][::-1], *depths)[0]
        last = peak + foot(travel_deg[peak : after + 1], *depths)[0]
        rise_deg, fall_deg = travel_deg[peak] - travel_deg[[first, last]]
        came_back = fall_deg >= 0.9 * BACK_BEFORE_THE_NEXT * min(rise_deg, exercise.arc.range_deg)
        if rise_deg < 0.8 * exercise.least_range_deg or not came_back:
            return None
        return cls(time_s, poses, first, peak, last)

    @property
    def period_s(self) -> float:
        return float(self.time_s[1] - self.time_s[0])


def _smoothed(time_s: Floats, poses: Floats, stroke_s: float) -> tuple[Floats, Floats]:
    grid_s = even_times(time_s, float(np.median(np.diff(time_s))))
    period_s = float(grid_s[1] - grid_s[0])
    band_hz = float(np.clip(2.7 / stroke_s, LOWEST_BAND_HZ, DETAIL_BAND_HZ))
    # Both ends are rests. Mirrored, they stay so, and a tremor there is smoothed like any other.
    margin = round(2 / (band_hz * period_s))
    padded = np.pad(resample(poses, time_s, grid_s), ((margin, margin), (0, 0)), mode="reflect")
    return grid_s, low_pass(padded, period_s, band_hz)[margin : margin + len(grid_s)]
