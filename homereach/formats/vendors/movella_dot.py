"""Movella (Xsens) DOT: microseconds that wrap after 72 minutes, and a gyroscope in deg/s."""

import re

import numpy as np

from homereach.formats import dates, text_tables
from homereach.formats.columns import DEGREE
from homereach.formats.export import Clock, Export
from homereach.formats.layouts import Column
from homereach.formats.source import Source
from homereach.formats.vendors import headers, xsens_signals

_TICK_S = 1e-6
_FEWEST_TICKS_A_SAMPLE = 4000  # it samples at 120 Hz at most; MT Manager's ticks are far longer


def read(source: Source) -> Export | None:
    if (found := xsens_signals.find_header(source)) is None or headers.find(source, r"^\W?//"):
        return None
    header, places = found
    if (place := places.get(xsens_signals.TICKS)) is None:
        return None
    steps = np.diff(text_tables.first_values(source, header, place))
    is_fine = len(steps) and np.median(steps) >= _FEWEST_TICKS_A_SAMPLE
    if not (is_fine or headers.find(source, "devicetag")):
        return None
    # As in "2021-08-20_20:21:13_829 GMT+8".
    started, *zone = re.split(r" +(?=GMT|UTC)", headers.value(source, "StartTime"), maxsplit=1)
    clock = Clock(
        rate_hz=headers.rate_hz(headers.value(source, "OutputRate")),
        wraps_at=xsens_signals.TICKS_WRAP_AT * _TICK_S,
        utc_offset_s=dates.utc_offset_s("".join(zone)),
        start_s=dates.moment_s(started),
    )
    time = Column(place, _TICK_S)
    return xsens_signals.export("movella_dot", source, header, time, clock, gyr_factor=DEGREE)
