"""When a recording was made, from a clock that seldom says in which zone it was."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from homereach.formats.dates import utc_offset_s
from homereach.formats.export import FIRST_DATE_S, Clock, UnsettledError

_LAST_DATE_S = 7e9


def zone_named(name: str) -> tzinfo:
    """Of "Europe/Amsterdam" or "+02:00"."""
    if (offset_s := utc_offset_s(name)) is not None:
        return timezone(timedelta(seconds=offset_s))
    if name not in available_timezones():
        raise ValueError("must be a zone such as Europe/Amsterdam, or an offset such as +02:00")
    return ZoneInfo(name)


def shown_start(clock: Clock, first_s: float) -> datetime | None:
    """What the file's clock showed at the first sample, with its offset if the file tells that."""
    shown_s = first_s if first_s >= FIRST_DATE_S else clock.start_s
    if shown_s is None or not FIRST_DATE_S <= shown_s < _LAST_DATE_S:
        return None
    zone = None if clock.utc_offset_s is None else timezone(timedelta(seconds=clock.utc_offset_s))
    return datetime.fromtimestamp(round(shown_s, 3), UTC).replace(tzinfo=zone)


def true_start(
    clock: Clock, first_s: float, given: datetime | None, clock_zone: tzinfo | None, home: tzinfo
) -> tuple[datetime, list[str]]:
    """With what was assumed. The user's word beats the file's, and that beats the wearer's zone."""
    if given:
        return (given if given.tzinfo else _in_zone(given, clock_zone or home)), []
    if (shown := shown_start(clock, first_s)) is None:
        raise UnsettledError("The file does not tell when it was recorded.", "start", "--start")
    if shown.tzinfo and (clock.is_utc or clock_zone is None):
        if clock.is_utc or shown.utcoffset() == shown.astimezone(home).utcoffset():
            return shown, []
        return shown, [f"The sensor's clock was on {shown:%Z}. Times are shown as the patient's."]
    zone, shown = clock_zone or home, shown.replace(tzinfo=None)
    notes = [] if clock_zone else [f"The file names no time zone, and was taken to be in {home}."]
    if clock.set_at_s and FIRST_DATE_S <= clock.set_at_s < _LAST_DATE_S:
        # A logger keeps the offset of the day on which it was set, whatever daylight saving does.
        set_at = datetime.fromtimestamp(clock.set_at_s, UTC).replace(tzinfo=None)
        if timedelta() <= shown - set_at < timedelta(days=90):
            offset = _in_zone(set_at, zone).utcoffset() or timedelta()
            return shown.replace(tzinfo=timezone(offset)), notes
    return _in_zone(shown, zone), notes


def _in_zone(shown: datetime, zone: tzinfo) -> datetime:
    earlier, later = (shown.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if earlier.utcoffset() != later.utcoffset():
        raise UnsettledError(
            f"Daylight saving changed at {shown:%Y-%m-%d %H:%M}, so the clock's offset is needed: "
            f"{earlier.isoformat()[-6:]} or {later.isoformat()[-6:]}.",
            "clock_zone",
            "--clock-zone",
        )
    return earlier
