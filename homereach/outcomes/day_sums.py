"""Adherence and arm use over some days, the same for the caseload, cohorts and reports."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from homereach.outcomes import adherence


class DaySum(NamedTuple):
    day: date
    prescribed_reps: int = 0
    credited_reps: int = 0
    reps: int = 0
    sessions: int = 0
    worn_s: int = 0
    use_s: float | None = None  # None unless the day's arm use can be judged

    @property
    def has_data(self) -> bool:
        return self.sessions > 0 or self.worn_s > 0


def adherence_share(days: Collection[DaySum]) -> float | None:
    credited = sum(day.credited_reps for day in days)
    return adherence.share(credited, sum(day.prescribed_reps for day in days))


def use_share(days: Collection[DaySum]) -> float | None:
    """Of the time worn, that in which the affected arm was in use."""
    worn_s = sum(day.worn_s for day in days if day.use_s is not None)
    return sum(day.use_s or 0 for day in days) / worn_s if worn_s else None
