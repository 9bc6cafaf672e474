"""Sensor Logger, as CSV, zip or JSON. All its sensors have the columns z, y and x.

`Accelerometer` lacks gravity, `TotalAcceleration` exists only on Android, and on iOS acceleration
and gravity have the opposite sign unless the app was set to standardise them.
"""

import csv
import re
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import ijson
import numpy as np

from homereach.formats import columns, joining, text_tables
from homereach.formats.export import UNNAMED_SENSOR, UTC_CLOCK, Export, Samples
from homereach.formats.layouts import Column
from homereach.formats.source import Source, naming_faults, require_size
from homereach.formats.vendors import headers
from homereach.motion.recording import UnusableRecordingError

MAX_JSON_BYTES = 1_000_000_000

_NAME = "sensor_logger"
_SIGNALS = {
    "totalacceleration": "acc",
    "accelerometer": "acc",
    "gravity": "gravity",
    "gyroscope": "gyr",
    "magnetometer": "mag",
}
_SENSOR = re.compile(rf"({'|'.join(_SIGNALS)})(uncalibrated)?")
_SIGN_UNKNOWN = (
    "Without Metadata.csv the phone's kind is unknown. "
    "If it was an iPhone, up and down are swapped."
)


def read(source: Source) -> Export | None:
    if headers.find(source, r'\A\s*\[\s*\{[^\n]{0,2000}?"sensor"|\A\s*\[\s*\{\s*\n[^}]*"sensor"'):
        return _assembled(*_of_json(source), None)
    if not _is_own_csv(source):
        return None
    found = _SENSOR.search(source.name.lower())
    if found is None or found[1] == "gravity":
        raise UnusableRecordingError(
            "Only its name says what a Sensor Logger file holds. Give the whole zip, or a file "
            "named TotalAcceleration.csv, Accelerometer.csv or Gyroscope.csv."
        )
    export = _of_csv(source, found[1])
    export.gravity_removed, export.units_certain = found[0] == "accelerometer", not found[2]
    if found[0] == "accelerometeruncalibrated":
        export.warn(_SIGN_UNKNOWN)
    return export


def read_several(members: Sequence[Source], rate_hz: float | None) -> Export | None:
    named = [(member.name.lower().removesuffix(".csv"), member) for member in members]
    own = [(name, member) for name, member in named if name in _SIGNALS and _is_own_csv(member)]
    if not own:
        return None
    if len(dict(own)) < len(own):
        raise UnusableRecordingError("The archive holds several recordings. Give one at a time.")
    about: dict[str, str] = {}
    if metadata := dict(named).get("metadata"):
        rows = csv.reader(re.sub("[;\t]", ",", metadata.opening[:10_000].lower()).splitlines())
        about = dict(zip(next(rows, []), next(rows, []), strict=False))
    return _assembled({name: _of_csv(member, name) for name, member in own}, about, rate_hz)


def _is_own_csv(source: Source) -> bool:
    line = headers.find(source, r"^.{0,200}seconds[ _]elapsed.*") or ""
    return set("xyz") <= set(re.split(r"\W+", line.lower()))


def _of_csv(source: Source, sensor: str) -> Export:
    if (found := text_tables.named_columns(source, bare="acc")) is None:
        raise UnusableRecordingError("The file lacks the columns x, y and z.")
    header, layout = found
    names = list(map(columns.plain, header.names))
    # A spreadsheet rounds the nanoseconds to a few digits, and leaves the elapsed seconds.
    if "time" in names:
        times_ns = text_tables.first_values(source, header, names.index("time"))
        if len(set(times_ns)) > len(times_ns) / 2:
            layout = replace(layout, time=Column(names.index("time"), 1e-9))
    signals = {(UNNAMED_SENSOR, _SIGNALS[sensor]): next(iter(layout.signals.values()))}
    return text_tables.export(_NAME, source, header, replace(layout, signals=signals))


def _of_json(source: Source) -> tuple[dict[str, Export], dict[str, str]]:
    require_size(source.size_bytes, MAX_JSON_BYTES)
    values, about = {name: array("d") for name in _SIGNALS}, {}
    try:
        with naming_faults(), source.as_text(source.open()) as file:
            for entry in ijson.items(_AsUtf8(file.read), "item", use_float=True):
                sensor = str(entry.get("sensor")).strip().lower()
                if sensor in values:
                    values[sensor].extend([_number(entry.get(key)) for key in ("time", *"xyz")])
                elif sensor == "metadata":
                    about = {key.lower(): str(value).lower() for key, value in entry.items()}
    except (ijson.JSONError, AttributeError, ValueError):
        raise UnusableRecordingError("The JSON file is damaged or cut short.") from None
    exports = {}
    for sensor, own in values.items():
        if len(rows := np.array(own).reshape(-1, 4)):
            block = Samples(rows[:, 0] / 1e9, {UNNAMED_SENSOR: {_SIGNALS[sensor]: rows[:, 1:]}})
            signals = frozenset({_SIGNALS[sensor]})
            exports[sensor] = Export(_NAME, signals, iter([block]), UTC_CLOCK)
    return exports, about


class _AsUtf8:
    def __init__(self, read_text: Callable[[int], str]) -> None:
        self._read_text = read_text

    def read(self, size: int) -> bytes:
        return self._read_text(size // 4).replace("\ufeff", "").encode()


def _number(value: object) -> float:
    try:
        return float(str(value))
    except ValueError:
        return np.nan


def _assembled(
    sensors: Mapping[str, Export], about: Mapping[str, str], rate_hz: float | None
) -> Export:
    has_total = "totalacceleration" in sensors
    wanted = ["totalacceleration"] if has_total else ["accelerometer", "gravity"]
    if wanted[0] not in sensors:
        raise UnusableRecordingError("The recording has no accelerometer data.")
    names = [name for name in (*wanted, "gyroscope", "magnetometer") if name in sensors]
    export = joining.of_one_sensor({_SIGNALS[name]: sensors[name] for name in names}, rate_hz)
    export.gravity_removed = not has_total and "gravity" not in sensors
    if not has_total and "platform" not in about:
        export.warn(_SIGN_UNKNOWN)
    is_opposite = about.get("platform") == "ios" and about.get("standardisation") != "true"
    export.blocks = _with_gravity(export.blocks, -1 if is_opposite else 1)
    return export


def _with_gravity(blocks: Iterator[Samples], sign: int) -> Iterator[Samples]:
    for block in blocks:
        signals = dict(block.sensors[UNNAMED_SENSOR])
        signals["acc"] = sign * (signals["acc"] + signals.pop("gravity", 0))
        yield replace(block, sensors={UNNAMED_SENSOR: signals})
