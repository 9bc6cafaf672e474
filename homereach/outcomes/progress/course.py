"""One exercise of one patient over time: its present headline, and that of each week."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median
from typing import NamedTuple

from homereach.outcomes.days import WEEK
from homereach.outcomes.progress.headline import Headline, Verdict, judge
from homereach.outcomes.progress.noise import Noise

STALE_AFTER = timedelta(days=14)


class Measure(NamedTuple):
    """Ranges can be compared only where all of this is the same."""

    exercise: str
    basis: str
    range_of: str


class Range(NamedTuple):
    measure: Measure
    day: date
    range_deg: float


@dataclass(frozen=True)
class Standing:
    measure: Measure | None = None
    verdict: Verdict | None = None

    @property
    def headline(self) -> Headline:
        return self.verdict.deciding.headline if self.verdict else Headline.TOO_LITTLE_DATA


class Course:
    def __init__(self, ranges: Iterable[Range], noises: Mapping[Measure, Noise]) -> None:
        found: dict[Measure, dict[date, list[float]]] = defaultdict(lambda: defaultdict(list))
        for measure, day, range_deg in ranges:
            found[measure][day].append(range_deg)
        # A day's sessions share the strap's position and the day's form, so they count as one.
        self.daily_deg = {
            measure: {day: median(days[day]) for day in sorted(days)}
            for measure, days in found.items()
        }
        self._noises = noises

    def on(self, today: date) -> Standing:
        return self._standing(today - STALE_AFTER, date.max)

    def next_change(self, today: date) -> date | None:
        """The first day on which `on` may answer otherwise without a new session."""
        ends = (max(days) + STALE_AFTER + timedelta(days=1) for days in self.daily_deg.values())
        return min((end for end in ends if end > today), default=None)

    def weeks(self) -> dict[date, Standing]:
        """By Monday, for the weeks that have a range. None is judged with hindsight."""
        days = {day for own in self.daily_deg.values() for day in own}
        mondays = sorted({day - timedelta(days=day.weekday()) for day in days})
        return {monday: self._standing(monday, monday + WEEK) for monday in mondays}

    def _standing(self, fresh_from: date, before: date) -> Standing:
        """By the latest measure that gives a verdict, so that a stray session resets nothing."""
        fresh = []
        for measure, daily_deg in self.daily_deg.items():
            known = {day: range_deg for day, range_deg in daily_deg.items() if day < before}
            if known and max(known) >= fresh_from:
                verdict = judge(known, self._noises.get(measure, Noise()))
                fresh.append(((bool(verdict), max(known), len(known)), Standing(measure, verdict)))
        return max(fresh, key=lambda each: each[0])[1] if fresh else Standing()
