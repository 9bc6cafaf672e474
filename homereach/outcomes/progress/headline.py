"""Better, no detectable change, or worse: the change in range against what noise could make."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from statistics import median

from homereach.outcomes.days import WEEK
from homereach.outcomes.progress.noise import Noise

LEAST_DAYS = 3  # the fewest whose median one odd day cannot move far
LONGEST_LEVEL = timedelta(days=21)


class Headline(StrEnum):
    BETTER = "better"
    NO_DETECTABLE_CHANGE = "no_detectable_change"
    WORSE = "worse"
    TOO_LITTLE_DATA = "too_little_data"


@dataclass(frozen=True)
class Level:
    """The median range of a week's days, or of three days where a week has fewer."""

    first_day: date
    last_day: date
    days: int
    range_deg: float


@dataclass(frozen=True)
class Comparison:
    before: Level
    after: Level
    change_deg: float
    mdc_deg: float
    noise: Noise

    @property
    def headline(self) -> Headline:
        if abs(self.change_deg) <= self.mdc_deg:
            return Headline.NO_DETECTABLE_CHANGE
        return Headline.BETTER if self.change_deg > 0 else Headline.WORSE


@dataclass(frozen=True)
class Verdict:
    since_start: Comparison
    since_best: Comparison

    @property
    def deciding(self) -> Comparison:
        """A fall from the best week is news even to someone who is still above their start."""
        fell = self.since_best.headline is Headline.WORSE
        below_start = self.since_start.headline is Headline.WORSE
        return self.since_best if fell and not below_start else self.since_start


def judge(ranges_deg: Mapping[date, float], noise: Noise) -> Verdict | None:
    """As of the last of these days. None until there are two levels that share no day."""
    days = sorted(ranges_deg)
    start = next(_runs(days), [])
    later = [day for day in days if start and day > start[-1]]
    latest = next(_runs(later[::-1]), [])
    if not latest or latest[0] != days[-1]:
        return None
    now = _level(latest, ranges_deg)
    earlier = [_level(run, ranges_deg) for run in _runs([d for d in days if d < now.first_day])]
    best = max(earlier, key=lambda level: level.range_deg)
    noises = noise, Noise.from_days([ranges_deg[day] for day in days])
    return Verdict(_compare(earlier[0], now, noises), _compare(best, now, noises, len(earlier)))


def _runs(days: Sequence[date]) -> Iterator[Sequence[date]]:
    """The days of each level in turn, forwards or backwards. Lone days belong to none."""
    first = 0
    while (end := first + LEAST_DAYS) <= len(days):
        if abs(days[end - 1] - days[first]) > LONGEST_LEVEL:
            first += 1
            continue
        while end < len(days) and abs(days[end] - days[first]) < WEEK:
            end += 1
        yield days[first:end]
        first = end


def _level(days: Sequence[date], ranges_deg: Mapping[date, float]) -> Level:
    return Level(min(days), max(days), len(days), median(ranges_deg[day] for day in days))


def _compare(
    before: Level, after: Level, noises: Sequence[Noise], chosen_from: int = 1
) -> Comparison:
    """A patient who varies more than the clinic's figure allows is held to their own noise."""
    limits_deg = {noise: noise.mdc_deg(before.days, after.days, chosen_from) for noise in noises}
    noise = max(limits_deg, key=limits_deg.__getitem__)
    return Comparison(before, after, after.range_deg - before.range_deg, limits_deg[noise], noise)
