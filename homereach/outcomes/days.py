"""Days and weeks on a patient's own clock."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

WEEK = timedelta(days=7)


@dataclass(frozen=True)
class Day:
    """It may have 23 or 25 hours."""

    date: date
    zone: ZoneInfo

    @classmethod
    def of(cls, moment: datetime, time_zone: str) -> "Day":
        zone = ZoneInfo(time_zone)
        return cls(moment.astimezone(zone).date(), zone)

    @property
    def next(self) -> "Day":
        return self.plus(1)

    @property
    def span(self) -> tuple[datetime, datetime]:
        return self.at(time.min), self.next.at(time.min)

    @property
    def monday(self) -> "Day":
        return self.plus(-self.date.weekday())

    def plus(self, days: int) -> "Day":
        return Day(self.date + timedelta(days=days), self.zone)

    def at(self, clock_time: time) -> datetime:
        return datetime.combine(self.date, clock_time, self.zone).astimezone(UTC)
