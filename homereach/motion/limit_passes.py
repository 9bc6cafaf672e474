"""What a pass of the safe limit is. Stored results and the live coach both go by this rule."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from homereach.motion.recording import longest_bridge_s
from homereach.motion.units import Floats

# The angle is its median over this time, so a knock or the tip of a tremor is no pass.
STEADY_S = 0.25
# A pass is over once the arm has been this far inside the limit for as long.
BACK_DEG, BACK_SHARE = 10.0, 0.25

_ON_A_LEVEL_ARC = (
    "The movement was level and no repetition, so a turn of the body or the sensor's drift may "
    "have made the angle."
)


class Timed(Protocol):
    @property
    def start_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...


@dataclass(frozen=True)
class LimitPass:
    """One excursion past the limit, from the first moment past it to the last."""

    start_s: float
    peak_s: float
    end_s: float
    peak_deg: float


@dataclass(frozen=True)
class LimitReport:
    limit_deg: float
    passes: tuple[LimitPass, ...] = ()
    doubts: tuple[str, ...] = ()  # why the angle of the passes may be wrong

    @property
    def peak_deg(self) -> float | None:
        return max((each.peak_deg for each in self.passes), default=None)

    @property
    def doubt(self) -> str | None:
        return " ".join(dict.fromkeys(self.doubts)) if self.passes and self.doubts else None

    def doubting(self, *reasons: str) -> "LimitReport":
        return replace(self, doubts=(*self.doubts, *reasons))

    def adding(self, passes: Iterable[LimitPass], *doubts: str) -> "LimitReport":
        """With those of the passes that are new, and with their doubts if any is."""
        if not (new := [each for each in passes if not overlaps(each, self.passes)]):
            return self
        both = sorted([*self.passes, *new], key=lambda each: each.start_s)
        return replace(self, passes=tuple(both)).doubting(*doubts)


class PassFinder:
    """Takes an angle in pieces of any length. A pass goes on across a gap.

    Unless the arm `starts_in_position`, one that is past the limit from the first sample is judged
    from when it has come inside.
    """

    def __init__(
        self, limit_deg: float, rate_hz: float, *, starts_in_position: bool = True
    ) -> None:
        self.limit_deg = limit_deg
        self.passes: list[LimitPass] = []
        self.is_past = False  # at the newest sample
        self._back_deg = limit_deg - min(BACK_DEG, BACK_SHARE * limit_deg)
        self._size = max(3, round(STEADY_S * rate_hz) | 1)
        self._longest_window_s = self._size / rate_hz + 2 * longest_bridge_s(1 / rate_hz)
        self._is_in_position, self._is_open = starts_in_position, False
        self._out_s = -np.inf  # when the arm was last seen not to be back
        self._time_s, self._angle_deg = np.empty(0), np.empty(0)

    def feed(self, time_s: Floats, angle_deg: Floats) -> None:
        """NaN is an angle that is not known."""
        known = np.isfinite(angle_deg)
        if not self._is_in_position:
            known &= np.logical_or.accumulate(angle_deg <= self.limit_deg)
            self._is_in_position = bool(known.any())
        time_s = np.concatenate([self._time_s, time_s[known]])
        angle_deg = np.concatenate([self._angle_deg, angle_deg[known]])
        size = self._size
        self._time_s, self._angle_deg = time_s[1 - size :], angle_deg[1 - size :]
        if len(time_s) < size or not (self._is_open or angle_deg.max() > self.limit_deg):
            return
        steady_deg = np.sort(sliding_window_view(angle_deg, size), axis=1)[:, size // 2]
        unbroken = time_s[size - 1 :] - time_s[: 1 - size] <= self._longest_window_s
        middles_s = time_s[size // 2 : -(size // 2)]
        for at_s, deg in np.column_stack([middles_s, steady_deg])[unbroken].tolist():
            self._step(at_s, deg)

    def _step(self, at_s: float, angle_deg: float) -> None:
        self.is_past = angle_deg > self.limit_deg
        if angle_deg > self._back_deg:
            self._out_s = at_s
        elif at_s - self._out_s > STEADY_S:
            self._is_open = False
        if not self.is_past:
            return
        if not self._is_open:
            self._is_open = True
            self.passes.append(LimitPass(at_s, at_s, at_s, angle_deg))
        elif angle_deg > self.passes[-1].peak_deg:
            self.passes[-1] = LimitPass(self.passes[-1].start_s, at_s, at_s, angle_deg)
        else:
            self.passes[-1] = replace(self.passes[-1], end_s=at_s)


def find_passes(
    time_s: Floats, angle_deg: Floats, limit_deg: float, *, starts_in_position: bool = True
) -> list[LimitPass]:
    if len(time_s) < 2:
        return []
    finder = PassFinder(
        limit_deg, 1 / float(np.median(np.diff(time_s))), starts_in_position=starts_in_position
    )
    finder.feed(time_s, angle_deg)
    return finder.passes


def overlaps(span: Timed, others: Iterable[Timed]) -> bool:
    return any(span.start_s <= each.end_s and each.start_s <= span.end_s for each in others)


def level_doubts(passes: Iterable[LimitPass], repetitions: Sequence[Timed]) -> list[str]:
    """For an arc about the vertical, where gravity cannot confirm the angle."""
    return [] if all(overlaps(each, repetitions) for each in passes) else [_ON_A_LEVEL_ARC]


def with_counted(
    passes: Sequence[LimitPass], too_large: Iterable[tuple[Timed, LimitPass]]
) -> list[LimitPass]:
    """A repetition that is on record as too large is a pass, however brief its top was."""
    more = [top for repetition, top in too_large if not overlaps(repetition, passes)]
    return sorted([*passes, *more], key=lambda each: each.start_s)
