"""A time zone in a few numbers, for devices that have no table of zones."""

from bisect import bisect_left
from datetime import UTC, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

YEARS = 3
_DAY_S = 86_400


@lru_cache(maxsize=256)
def utc_offsets(time_zone: str, year: int) -> tuple[tuple[int, int], ...]:
    """From which epoch second each offset holds, in seconds, for that year and the next two."""
    zone = ZoneInfo(time_zone)

    def offset_s(epoch_s: int) -> int:
        offset = datetime.fromtimestamp(epoch_s, zone).utcoffset()
        return round(offset.total_seconds()) if offset else 0

    first_s, end_s = (
        int(datetime(at, 1, 1, tzinfo=UTC).timestamp()) for at in (year, year + YEARS)
    )
    found = [(first_s, offset_s(first_s))]
    for day_s in range(first_s, end_s, _DAY_S):
        if offset_s(day_s + _DAY_S) != found[-1][1]:
            seconds = range(day_s, day_s + _DAY_S + 1)
            at_s = day_s + bisect_left(seconds, True, key=lambda s: offset_s(s) != found[-1][1])
            found.append((at_s, offset_s(at_s)))
    return tuple(found)
