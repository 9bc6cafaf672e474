"""Eight values that sum up a session's angle trace, from which the progress score is made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from homereach.motion.recording import stretches_of
from homereach.motion.units import Floats, Indices

TOP_SHARE = 0.8


class Cycle(Protocol):
    """What is needed of a repetition."""

    @property
    def start_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...
    @property
    def range_deg(self) -> float | None: ...


@dataclass(frozen=True)
class MetricsVector:
    sd_deg: float
    mean_deg: float
    reps_per_min: float
    top_median_deg: float  # of the values above 80% of the greatest
    rms_deg: float
    period_s: float  # the mean time of a repetition
    velocity_deg_s: float  # the mean absolute angular speed
    amplitude_deg: float  # the mean range of a repetition


def metrics_vector(
    time_s: Floats, angle_deg: Floats, repetitions: Iterable[Cycle]
) -> MetricsVector | None:
    """None without one whole repetition. A gap is a jump in time, or a run of NaN in the angle.

    A gap takes the repetitions that it cuts out with it, since their remains would tilt every
    mean towards whichever part of the movement was spared.
    """
    known = np.isfinite(angle_deg)
    time_s, angle_deg = time_s[known], angle_deg[known]
    if len(time_s) < 2:
        return None
    period_s = float(np.median(np.diff(time_s)))
    stretches = stretches_of(time_s, period_s)
    ordered = sorted(repetitions, key=lambda each: each.start_s)
    whole = [_within(ordered, time_s[rows], period_s) for rows in stretches]
    steps = _kept_steps(time_s, stretches, whole)
    if not any(whole) or not len(steps):
        return None

    cycles = [cycle for some in whole for cycle in some]
    values_deg, steps_s = angle_deg[steps], np.diff(time_s)[steps]
    mean_deg = float(np.average(values_deg, weights=steps_s))
    sd_deg = float(np.sqrt(np.average((values_deg - mean_deg) ** 2, weights=steps_s)))
    greatest_deg = values_deg.max()
    top_deg = values_deg[values_deg >= greatest_deg - (1 - TOP_SHARE) * abs(greatest_deg)]
    return MetricsVector(
        sd_deg=sd_deg,
        mean_deg=mean_deg,
        reps_per_min=float(60 * len(cycles) / steps_s.sum()),
        top_median_deg=float(np.median(top_deg)),
        rms_deg=float(np.hypot(mean_deg, sd_deg)),
        period_s=float(np.mean([cycle.end_s - cycle.start_s for cycle in cycles])),
        velocity_deg_s=float(np.abs(np.diff(angle_deg))[steps].sum() / steps_s.sum()),
        amplitude_deg=float(np.mean([cycle.range_deg or 0.0 for cycle in cycles])),
    )


def _within(repetitions: Sequence[Cycle], time_s: Floats, period_s: float) -> list[Cycle]:
    from_s, until_s = time_s[0] - period_s / 2, time_s[-1] + period_s / 2
    return [
        each
        for each in repetitions
        if each.range_deg is not None and from_s <= each.start_s < each.end_s <= until_s
    ]


def _kept_steps(
    time_s: Floats, stretches: Sequence[slice], whole: Sequence[Sequence[Cycle]]
) -> Indices:
    """The samples that begin a step in use. Beside a gap, half the usual pause is kept."""
    pauses_s = [after.start_s - before.end_s for some in whole for before, after in pairwise(some)]
    margin_s = max(float(np.median(pauses_s)) / 2, 0.0) if pauses_s else 0.0
    kept = np.zeros(len(time_s), dtype=bool)
    for rows, cycles in zip(stretches, whole, strict=True):
        if cycles:
            from_s = cycles[0].start_s - margin_s if rows.start else -np.inf
            until_s = cycles[-1].end_s + margin_s if rows.stop < len(time_s) else np.inf
            steps = slice(rows.start, rows.stop - 1)
            kept[steps] = (time_s[steps] >= from_s) & (time_s[steps] < until_s)
    return np.flatnonzero(kept)
