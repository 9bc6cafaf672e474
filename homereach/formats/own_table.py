"""Homereach's own table, as CSV or Parquet: `time_s`, `acc_x`, `upper_arm_gyr_z` and so on."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from homereach.formats import delimited, parquet
from homereach.formats.samples import Samples
from homereach.formats.source import Source
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

UNNAMED_SENSOR = "sensor"

TIME = "time_s"
_AXES = {"acc": "xyz", "gyr": "xyz", "mag": "xyz", "quat": "wxyz"}
_CHANNEL = re.compile(
    r"(?P<prefix>\w{1,60}_)?"
    r"(?P<signal>(?:acc|gyr|mag)(?=_[xyz])|quat(?=_[wxyz])|flex(?=_[1-9]))_(?:[wxyz]|\d\d?)"
)


def read(source: Source) -> Samples | None:
    if source.content.startswith(parquet.MAGIC):
        names = parquet.column_names(source.content)
        if not (places := known_places(names)):
            return None
        columns = parquet.read_columns(source.content, [names[at] for at in places.values()])
    else:
        header = delimited.find_header(source.text, is_known)
        if header is None or not (places := known_places(header.names)):
            return None
        columns = delimited.read_columns(source.text, header, list(places.values()))
    return samples_of(places, columns)


def samples_of(names: Iterable[str], columns: Sequence[Floats]) -> Samples:
    table = dict(zip(names, columns, strict=True))
    return Samples(table.pop(TIME, None), _by_sensor(table))


def channel_names(signal: str, count: int) -> list[str]:
    return [f"{signal}_{axis}" for axis in _AXES.get(signal) or range(1, count + 1)]


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().strip("'\"\ufffd").casefold())


def is_known(name: str) -> bool:
    name = _plain(name)
    return name == TIME or bool(_CHANNEL.fullmatch(name))


def known_places(names: Sequence[str]) -> dict[str, int]:
    """Where each column of ours is; nothing if none of them holds a signal."""
    known = [(_plain(name), place) for place, name in enumerate(names) if is_known(name)]
    for name, count in Counter(name for name, _ in known).items():
        if count > 1:
            raise UnusableRecordingError(f"The table has {count} columns named {name!r}.")
    return dict(known) if any(name != TIME for name, _ in known) else {}


def _by_sensor(table: Mapping[str, Floats]) -> dict[str, dict[str, Floats]]:
    channels = (match for name in table if (match := _CHANNEL.fullmatch(name)))
    counts = Counter((match["prefix"] or "", match["signal"]) for match in channels)
    sensors: dict[str, dict[str, Floats]] = {}
    for (prefix, signal), count in counts.items():
        names = [prefix + name for name in channel_names(signal, count)]
        if lacking := [name for name in names if name not in table]:
            raise UnusableRecordingError(f"The table has no column {' or '.join(lacking)}.")
        signals = sensors.setdefault(prefix[:-1] or UNNAMED_SENSOR, {})
        signals[signal] = np.column_stack([table[name] for name in names])
    return sensors
