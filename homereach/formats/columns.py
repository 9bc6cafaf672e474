"""The common names and units of columns: `acc_x`, `AccelX [g]`, `Gyroscope Y (deg/s)`, `qw`."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from homereach.formats.export import refuse_counts
from homereach.motion.units import GRAVITY_MS2

AXES = {"acc": "xyz", "gyr": "xyz", "mag": "xyz", "quat": "wxyz"}
DEGREE = math.pi / 180

# Units are compared without spaces and signs, of which a code page may have spoilt some.
_UNITS = {
    "acc": {"g": GRAVITY_MS2, "mg": GRAVITY_MS2 / 1000}
    | dict.fromkeys(("ms2", "ms", "mss", "mps2", "msec2"), 1.0),
    "gyr": dict.fromkeys(("degs", "degsec", "degreess", "degreessec", "dps", "ds"), DEGREE)
    | dict.fromkeys(("rads", "rads1", "radsec", "rps"), 1.0)
    | {"mdps": DEGREE / 1000, "degs1": DEGREE},
    "mag": dict.fromkeys(("ut", "t", "gauss", "au"), 1.0),
}
_SECONDS_IN = dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0) | {
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
}
_UNCALIBRATED = frozenset({"count", "counts", "lsb", "adc", "nounits", "mv", "bits"})
_WORDS = {
    "acc": "acc|accel|acceleration|accelerometer|accl",
    "gyr": "gyr|gyro|gyroscope|angular_?velocity|angular_?rate|ang_?vel|rotation_?rate|omega",
    "mag": "mag|magn|magnetometer|magnetic_?field",
    "quat": "quat|quaternion",
}
_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr", "m": "mag", "q": "quat"}
_SIGNAL = "|".join(f"(?P<{signal}>{words})" for signal, words in _WORDS.items())
_KIND = r"(?:(?:(?P<free>linear|lin|free|user)|total)_?)?"
_AXIS = r"(?P<axis>[wxyz]|q?[0-3])(?:_axis)?"
_SUFFIX = rf"(?:_(?P<unit>{'|'.join(u for us in (*_UNITS.values(), _UNCALIBRATED) for u in us)}))?"
_CHANNELS = [
    re.compile(rf"(?P<sensor>\w{{1,60}}?_)??{_KIND}(?:{_SIGNAL})_?{_AXIS}{_SUFFIX}"),
    re.compile(rf"{_AXIS}_?{_KIND}(?:{_SIGNAL}){_SUFFIX}"),
    re.compile(rf"(?:(?P<letter>[agwmq])_?)?{_AXIS}(?:_element)?{_SUFFIX}"),
]
_FLEX = re.compile(r"(?P<sensor>\w{1,60}_)?flex_(?P<axis>[1-9]\d?)")
_TIME = re.compile(
    r"(?P<word>time_?stamp|date_?time|time|epoch?|unix(?:_?time(?:stamp)?)?|elapsed(?:_?time)?"
    rf"|seconds_elapsed|t|ts|zeit|)(?:_?(?P<unit>{'|'.join(_SECONDS_IN)}))?"
)
_BRACKETS = re.compile(r"([^(\[]*)[(\[](.*)[)\]]\W*")
_SPELLINGS = {"°": "deg", "º": "deg", "²": "2", "µ": "u", "μ": "u", "¹": "1"}


@dataclass(frozen=True)
class Channel:
    sensor: str  # "" where the name has no prefix
    signal: str  # "" for a bare axis, such as `x`
    axis: str
    unit: str
    gravity_removed: bool = False
    abbreviated: bool = False  # so short that it may mean something else

    def factor(self, unit_below: str = "") -> float:
        """To SI units. An unknown unit counts as those, and is then checked against physics."""
        unit = self.unit or plain_unit(unit_below)
        if unit in _UNCALIBRATED and self.signal in ("acc", "gyr"):
            raise refuse_counts("a sensor's uncalibrated counts")
        return _UNITS.get(self.signal, {}).get(unit, 1.0)


@lru_cache(maxsize=4096)
def channel(name: str) -> Channel | None:
    words, unit = _parts(name)
    if flex := _FLEX.fullmatch(words):
        return Channel((flex["sensor"] or "_")[:-1], "flex", flex["axis"], "")
    matches = (pattern.fullmatch(words) for pattern in _CHANNELS)
    if (found := next((match.groupdict() for match in matches if match), None)) is None:
        return None
    unit, axis = unit or found["unit"] or "", found["axis"]
    named = next((signal for signal in _WORDS if found.get(signal)), None)
    by_unit = next((signal for signal, units in _UNITS.items() if unit in units), "")
    signal = named or _LETTERS.get(found.get("letter") or "", by_unit)
    if axis[-1].isdigit():
        axis = "wxyz"[int(axis[-1])] if signal == "quat" else ""
    if not axis or axis not in AXES.get(signal, "wxyz"):
        return None
    sensor = (found.get("sensor") or "_")[:-1]
    return Channel(sensor, signal, axis, unit, bool(found.get("free")), abbreviated=not named)


def is_time(name: str) -> bool:
    words = _parts(name)[0]
    return bool(words and _TIME.fullmatch(words))


def time_factor(name: str, unit_below: str = "") -> float | None:
    """To seconds, if the column says its unit."""
    words, unit = _parts(name)
    found = _TIME.fullmatch(words)
    unit = "s" if words == "seconds_elapsed" else unit or (found and found["unit"]) or ""
    return _SECONDS_IN.get(unit or plain_unit(unit_below))


def plain(name: str) -> str:
    return re.sub(r"[\s_.-]+", "_", name.strip().strip("'\"\ufffd\ufeff").casefold()).strip("_")


def plain_unit(text: str) -> str:
    text = re.sub(r"^\W*\ufffd(?=/s)", "deg", re.sub(r"^\W*\ufffd(?=[sT])", "u", text))
    return re.sub(r"[^a-z0-9]", "", text.translate(str.maketrans(_SPELLINGS)).lower())


def channel_names(signal: str, count: int) -> list[str]:
    return [f"{signal}_{axis}" for axis in AXES.get(signal) or range(1, count + 1)]


def _parts(name: str) -> tuple[str, str]:
    name = unicodedata.normalize("NFKC", name[:200].replace("º", "°")).strip()
    if bracketed := _BRACKETS.fullmatch(name):
        return plain(bracketed[1]), plain_unit(bracketed[2])
    return re.sub(r"(?<=_)(m|deg|rad)[_/]s(?=2?$)", r"\1s", plain(name).replace("^", "")), ""
