"""Days with data and logged minutes, against the thresholds of US remote therapeutic monitoring."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from homereach.outcomes.values import Value

PERIOD = timedelta(days=30)
_A_DAY = timedelta(days=1)
_Count = Annotated[int, Field(ge=1, le=100_000)]


class Threshold(Value):
    code: str = Field(pattern=r"^[0-9A-Za-z][0-9A-Za-z.-]{0,15}$")
    least: _Count
    most: _Count | None = None
    again_every: _Count | None = Field(
        default=None, description="Each further so many, in full, make one more unit."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.most is not None and self.most < self.least:
            raise ValueError("most is below least")
        return self

    def units(self, count: int) -> int:
        if count < self.least or (self.most is not None and count > self.most):
            return 0
        return 1 + ((count - self.least) // self.again_every if self.again_every else 0)


class Thresholds(Value):
    days: tuple[Threshold, ...] = Field(max_length=20, description="With data, in 30 days.")
    minutes: tuple[Threshold, ...] = Field(max_length=20, description="In a calendar month.")
    least_live_contacts: int = Field(
        default=1, ge=0, le=31, description="In a month, before its minutes count."
    )
    source: str = Field(pattern=r"^[^\x00-\x1f\x7f]{1,200}$")

    def met_by_days(self, days: int) -> list["Met"]:
        return _met(self.days, days)

    def met_by_minutes(self, minutes: int, live_contacts: int) -> list["Met"]:
        return _met(self.minutes, minutes) if live_contacts >= self.least_live_contacts else []


class Met(Value):
    code: str
    units: int


class Span(NamedTuple):
    first: date
    last: date

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last


SHIPPED = {
    date(2026, 1, 1): Thresholds(
        days=(Threshold(code="98985", least=2, most=15), Threshold(code="98977", least=16)),
        minutes=(
            Threshold(code="98979", least=10, most=19),
            Threshold(code="98980", least=20),
            Threshold(code="98981", least=40, again_every=20),
        ),
        source="Billing vendors' summaries for 2026. Check them with the payer.",
    )
}


def in_force(table: Mapping[date, Thresholds], day: date) -> Thresholds | None:
    since = max((each for each in table if each <= day), default=None)
    return table[since] if since else None


def periods(enrolled_on: date, today: date) -> list[Span]:
    """They follow each other from enrolment. The last one is running."""
    starts = (enrolled_on + n * PERIOD for n in range((today - enrolled_on) // PERIOD + 1))
    return [Span(first, first + PERIOD - _A_DAY) for first in starts]


def month_of(day: date) -> Span:
    first = day.replace(day=1)
    return Span(first, (first + timedelta(days=31)).replace(day=1) - _A_DAY)


def months(first: date, last: date) -> list[Span]:
    found = [month_of(first)]
    while found[-1].last < last:
        found.append(month_of(found[-1].last + _A_DAY))
    return found


def _met(thresholds: Iterable[Threshold], count: int) -> list[Met]:
    return [Met(code=each.code, units=units) for each in thresholds if (units := each.units(count))]
