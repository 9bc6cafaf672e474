"""Shimmer Consensys: columns such as `Shimmer_40AC_Accel_LN_X_CAL`, above a row of units."""

import re

from homereach.formats import columns, delimited, text_tables
from homereach.formats.export import UNNAMED_SENSOR, Export, refuse_counts
from homereach.formats.layouts import Column, Layout
from homereach.formats.source import Source
from homereach.formats.vendors import headers
from homereach.motion.recording import UnusableRecordingError

_CHANNEL = re.compile(r"(?:(\w{1,60}?)_)??((?:accel|gyro|mag)(?:_[a-z]{2,3})?)_([xyz])_(cal|uncal)")
_TIME = re.compile(r"(?:\w{1,60}_)?(?:system_)?timestamp(?:sync)?(?:_[a-z]+)?(?<!_uncal)")
# In order of preference: the low-noise accelerometer, then the wide-range one.
_SOURCES = {
    "acc": (("accel_ln", "accel_wr", "accel", "accel_mpu"), "m/s^2"),
    "gyr": (("gyro", "gyro_mpu"), "deg/s"),
    "mag": (("mag", "mag_mpu"), ""),
}


def read(source: Source) -> Export | None:
    if not headers.find(source, r"_[xyz]_(?:un)?cal\b"):
        return None
    header = delimited.find_header(source.opening, lambda n: _CHANNEL.fullmatch(columns.plain(n)))
    if header is None:
        return None
    names = list(map(columns.plain, header.names))
    units = delimited.row_of_units(source.opening, header)
    places = {
        found.groups(""): at for at, name in enumerate(names) if (found := _CHANNEL.fullmatch(name))
    }
    devices = list(dict.fromkeys(device for device, *_ in places))
    signals = {}
    for device in devices:
        for signal, (kinds, usual_unit) in _SOURCES.items():
            sets = (
                [places.get((device, kind, axis, "cal"), -1) for axis in "xyz"] for kind in kinds
            )
            if own := next((each for each in sets if -1 not in each), None):
                factor = columns.Channel("", signal, "", "").factor(units[own[0]] or usual_unit)
                sensor = device if len(devices) > 1 else UNNAMED_SENSOR
                signals[sensor, signal] = [Column(at, factor) for at in own]
    if not any(signal != "mag" for _, signal in signals):
        if any(state == "uncal" for *_, state in places):
            raise refuse_counts("a sensor's uncalibrated counts")
        raise UnusableRecordingError("The file lacks an axis of the accelerometer or gyroscope.")
    times = [at for at, name in enumerate(names) if _TIME.fullmatch(name.removesuffix("_cal"))]
    # The computer's time of arrival is far less even than the sensor's own.
    place = min(
        times, key=lambda at: ("system" in names[at], "unix" not in names[at]), default=None
    )
    time = None if place is None else Column(place, columns.time_factor("", units[place]) or 1e-3)
    return text_tables.export("shimmer", source, header, Layout(time, signals))
