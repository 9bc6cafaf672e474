"""Groups of patients, compared by the week since enrolment. A patient counts once a week."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from statistics import median, quantiles
from typing import TypeVar

from homereach.outcomes.day_sums import DaySum

FEWEST_FOR_QUARTILES = 4

ByWeek = dict[int, float]
"""One patient's values. Week 1 begins on the day of enrolment."""

_T = TypeVar("_T")


@dataclass(frozen=True)
class Calendar:
    enrolled_on: date
    today: date
    most_weeks: int

    def weeks_of(self, dated: Iterable[tuple[date, _T]]) -> dict[int, list[_T]]:
        """Whole weeks only, since the days so far would stand in for the rest."""
        last = min((self.today - self.enrolled_on).days // 7, self.most_weeks)
        weeks = defaultdict(list)
        for day, value in dated:
            if 1 <= (week := (day - self.enrolled_on).days // 7 + 1) <= last:
                weeks[week].append(value)
        return weeks


@dataclass(frozen=True)
class Spread:
    week: int
    patients: int
    median: float
    lower_quartile: float | None
    upper_quartile: float | None
    least: float
    greatest: float


def shares(
    weeks: Mapping[int, list[DaySum]], share_of: Callable[[Collection[DaySum]], float | None]
) -> ByWeek:
    """A week in which nothing was prescribed, or nothing was worn, has no value."""
    return {week: share for week, days in weeks.items() if (share := share_of(days)) is not None}


def ranges_deg(calendar: Calendar, daily_deg: Iterable[tuple[date, float]]) -> ByWeek:
    return {week: median(own) for week, own in calendar.weeks_of(daily_deg).items()}


def changes_deg(weekly_deg: ByWeek) -> ByWeek:
    """From the first measured week. A late starter's zero would pull that week's group down."""
    first = min(weekly_deg, default=1)
    return {
        week: range_deg - weekly_deg[first]
        for week, range_deg in weekly_deg.items()
        if week > first or week == 1
    }


def spreads(patients: Iterable[ByWeek]) -> list[Spread]:
    weeks = defaultdict(list)
    for own in patients:
        for week, value in own.items():
            weeks[week].append(value)
    return [_spread(week, weeks[week]) for week in sorted(weeks)]


def _spread(week: int, values: list[float]) -> Spread:
    lower = upper = None
    if len(values) >= FEWEST_FOR_QUARTILES:
        lower, _, upper = quantiles(values, method="inclusive")
    return Spread(week, len(values), median(values), lower, upper, min(values), max(values))
