"""Days and weeks on a patient's own clock."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

WEEK = timedelta(days=7)
_DAWN_OF_TIME = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Day:
    """It may have 23 or 25 hours."""

    date: date
    zone: ZoneInfo
    former_zones: tuple[tuple[float, ZoneInfo], ...] = ()  # each until that epoch second

    @classmethod
    def of(
        cls, moment: datetime, time_zone: str, former_zones: Iterable[tuple[float, ZoneInfo]] = ()
    ) -> "Day":
        zone = ZoneInfo(time_zone)
        day = cls(moment.astimezone(zone).date(), zone, tuple(former_zones))
        # A move to the west does not bring back a day that is over.
        while day.former_zones and moment >= day.span[1]:
            day = day.next
        return day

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
        return Day(self.date + timedelta(days=days), self.zone, self.former_zones)

    def at(self, clock_time: time) -> datetime:
        """When the patient's clock first showed that time, or a move skipped it."""
        since = _DAWN_OF_TIME
        for until_s, zone in self.former_zones:
            until = datetime.fromtimestamp(until_s, UTC)
            if (moment := self._in(zone, clock_time)) < until:
                return max(moment, since)
            since = until
        return max(self._in(self.zone, clock_time), since)

    def _in(self, zone: ZoneInfo, clock_time: time) -> datetime:
        return datetime.combine(self.date, clock_time, zone).astimezone(UTC)
