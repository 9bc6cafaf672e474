"""Whether a file's samples can be filed as the user asked, and under which places on the body."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from homereach.formats.export import UNNAMED_SENSOR, UnsettledError
from homereach.motion.plausibility import has_gravity, require_orientation
from homereach.motion.recording import Track, UnusableRecordingError
from homereach.protocol.packet import EVERYDAY_SENSORS, SENSORS
from homereach.store.clock import AHEAD_LIMIT, EARLIEST_US
from homereach.store.tables.imports import ImportKind
from homereach.times import from_epoch_us
from homereach_api.imports.shapes import ImportOptions

LONGEST = {ImportKind.SESSION: timedelta(hours=2), ImportKind.EVERYDAY: timedelta(days=62)}
MOST_SESSION_SAMPLES = 3_000_000


def placed(tracks: Mapping[str, Track], options: ImportOptions, only: bool) -> dict[str, Track]:
    """`only` says that the file has just one sensor, which the user may then name."""
    if only and options.sensor:
        tracks = {options.sensor: next(iter(tracks.values()))}
    places = sorted(EVERYDAY_SENSORS) if options.kind is ImportKind.EVERYDAY else SENSORS
    for name, track in tracks.items():
        if name not in places and only:
            known = "" if name == UNNAMED_SENSOR else f"For {options.kind} data, "
            doubt = f"{known}the sensor's place is needed: one of {', '.join(places)}."
            raise UnsettledError(doubt[0].upper() + doubt[1:], "sensor", "--sensor")
        if name not in places:
            raise UnusableRecordingError(
                f"The sensor {name[:40]!r} must be named by its place: one of {', '.join(places)}."
            )
        if track.acc is None and track.quat is None:
            raise UnusableRecordingError(
                "The recording has no accelerometer data. Give a sensor's files as one zip."
            )
    return dict(tracks)


def require_measurable(tracks: Mapping[str, Track], kind: ImportKind) -> None:
    """Now, while the user can still choose another file."""
    if kind is ImportKind.EVERYDAY:
        for track in tracks.values():
            if track.acc is None or not has_gravity(track.acc):
                raise UnusableRecordingError("Arm use needs acceleration with gravity in it.")
            if track.rate_hz < 1:
                raise UnusableRecordingError("Arm use needs at least one sample a second.")
        return None
    faults = []
    for track in tracks.values():
        try:
            return None if track.flex is not None else require_orientation(track)
        except UnusableRecordingError as fault:
            faults.append(fault)
    raise faults[0]


def require_timely(start: datetime, length_s: float, kind: ImportKind, now: datetime) -> None:
    if length_s > LONGEST[kind].total_seconds():
        raise UnusableRecordingError(
            "A session lasts two hours at most. Split the file, or file it as everyday wear."
            if kind is ImportKind.SESSION
            else f"The recording is over the limit of {LONGEST[kind].days} days. Split it."
        )
    if not from_epoch_us(EARLIEST_US) <= start <= now + AHEAD_LIMIT - timedelta(seconds=length_s):
        raise UnsettledError(
            f"The recording would begin on {start:%Y-%m-%d}, but it must lie between 2020 and now. "
            "Its true start is needed.",
            "start",
            "--start",
        )
