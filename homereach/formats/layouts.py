"""Which columns of a table hold the time and each signal, and in which units."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from homereach.formats import columns
from homereach.formats.dates import DAY_S
from homereach.formats.export import UNNAMED_SENSOR, Samples
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

OWN_COLUMNS = (
    "A CSV or Parquet table needs the columns time_s, acc_x, acc_y, acc_z, gyr_x, gyr_y and gyr_z, "
    "or time_s and quat_w to quat_z."
)
GUESSED_UNIT = "The time has no unit, and was taken to be in {}."

# By the size of a date in our time: the seconds in its unit, and where 1970 lies.
_CALENDARS = (
    *((1e9 * per_s, 4e9 * per_s, 1 / per_s, 0) for per_s in (1, 1e3, 1e6, 1e9)),
    (36_000, 73_000, DAY_S, 25_569),  # Excel's days
    (730_000, 767_000, DAY_S, 719_529),  # MATLAB's days
)
_UNIT_BY_STEP = ((0.5, 1, "s"), (400, 1e-3, "ms"), (4e5, 1e-6, "µs"), (np.inf, 1e-9, "ns"))


@dataclass(frozen=True)
class Column:
    place: int
    factor: float | None = 1.0  # to SI units; None for a time in an unknown one
    zero: float = 0.0

    def of(self, table: Mapping[int, Floats]) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return (table[self.place] - self.zero) * (self.factor or 1.0)


@dataclass(frozen=True)
class Layout:
    time: Column | None
    signals: Mapping[tuple[str, str], Sequence[Column]]  # by sensor and signal
    gravity_removed: bool = False
    date_order: str | None = field(default=None, kw_only=True)  # where a header states it

    @property
    def places(self) -> list[int]:
        return sorted({column.place for own in self.signals.values() for column in own})

    @property
    def signal_names(self) -> frozenset[str]:
        return frozenset(signal for _, signal in self.signals)

    def samples(self, table: Mapping[int, Floats], share_read: float) -> Samples:
        sensors: defaultdict[str, dict[str, Floats]] = defaultdict(dict)
        for (sensor, signal), own in self.signals.items():
            sensors[sensor][signal] = np.column_stack([column.of(table) for column in own])
        rows = len(table[self.places[0]])
        time_s = self.time.of(table) if self.time else np.full(rows, np.nan)
        return Samples(time_s, dict(sensors), share_read)


def in_a_row(first: int, factor: float) -> list[Column]:
    return [Column(first + axis, factor) for axis in range(3)]


def is_known(name: str) -> bool:
    return columns.is_time(name) or columns.channel(name) is not None


def by_names(names: Sequence[str], units: Sequence[str] = (), bare: str = "") -> Layout | None:
    """None if no column holds a signal. `bare` is the signal that columns `x`, `y` and `z` hold."""
    units = units or [""] * len(names)
    known = {at: channel for at, name in enumerate(names) if (channel := columns.channel(name))}
    if any(each.axis == "w" and not each.signal for each in known.values()):
        bare = "quat"
    groups: defaultdict[tuple[str, str, bool], dict[str, list[int]]] = defaultdict(dict)
    in_full = {each.signal for each in known.values() if not each.abbreviated}
    for place, each in known.items():
        if (signal := each.signal or bare) and not (each.abbreviated and signal in in_full):
            known[place] = replace(each, signal=signal)
            group = groups[each.sensor, signal, each.gravity_removed]
            group.setdefault(each.axis, []).append(place)
    signals, gravity_removed = {}, False
    for (sensor, signal, free), axes in groups.items():
        wanted = columns.channel_names(signal, len(axes))
        places = {f"{signal}_{axis}": own for axis, own in axes.items()}
        is_whole, own = set(wanted) <= set(places), [at for ats in axes.values() for at in ats]
        by_chance = not is_whole and signal not in in_full and (in_full or len(own) < 2)
        if by_chance or (free and (sensor, signal, False) in groups):
            continue
        _require_each_once(f"{sensor}_" if sensor else "", wanted, places)
        signals[sensor or UNNAMED_SENSOR, signal] = [
            Column(at, known[at].factor(units[at])) for name in wanted for at in places[name]
        ]
        gravity_removed |= free
    return Layout(_time(names, units), signals, gravity_removed) if signals else None


def with_time_unit(time: Column, values: Floats) -> tuple[Column, str | None]:
    """For a time without a unit: the one that gives a date, or else a rate that sensors have.

    Then the unit's name, if it was a judgement. Plain counting, 1, 2, 3, stays without one.
    """
    values = values[np.abs(values) < 1e30]
    steps = np.diff(np.unique(values))
    size, step = (float(np.median(each)) if len(each) else 0.0 for each in (values, steps))
    for lowest, highest, factor, zero in _CALENDARS:
        if lowest <= size < highest and step * factor <= (0.5 if zero else 1.5):
            return Column(time.place, factor, zero), None
    if step == 1:
        return time, None
    factor, name = next((factor, name) for below, factor, name in _UNIT_BY_STEP if step < below)
    return Column(time.place, factor), None if factor == 1 else name


def _require_each_once(prefix: str, wanted: list[str], places: Mapping[str, list[int]]) -> None:
    if lacking := [prefix + name for name in wanted if name not in places]:
        raise UnusableRecordingError(f"The table has no column {' or '.join(lacking)}.")
    for name, own in places.items():
        if len(own) > 1:
            raise UnusableRecordingError(
                f"The table has {len(own)} columns named {prefix + name!r}, or meaning that."
            )


def _time(names: Sequence[str], units: Sequence[str]) -> Column | None:
    """Our own name comes first, then one with a unit, and of those one that may be a date."""
    own = [at for at, name in enumerate(names) if columns.plain(name) == "time_s"]
    if len(own) > 1:
        raise UnusableRecordingError(f"The table has {len(own)} columns named 'time_s'.")
    places = own or [at for at, name in enumerate(names) if columns.is_time(name)]
    times = [Column(at, columns.time_factor(names[at], units[at])) for at in places]
    ranks = {c: (c.factor is None, "elapsed" in names[c.place].lower()) for c in times}
    return min(times, key=ranks.__getitem__, default=None)
