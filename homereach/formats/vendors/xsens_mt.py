"""Xsens MT Manager's text export. Its time columns are often empty, which leaves the counter."""

from dataclasses import replace

from homereach.formats import text_tables
from homereach.formats.export import Clock, Export
from homereach.formats.layouts import Column
from homereach.formats.source import Source
from homereach.formats.vendors import headers, xsens_signals

_TICK_S = 1e-4
_COUNTER_WRAPS_AT = 2**16


def read(source: Source) -> Export | None:
    if (found := xsens_signals.find_header(source)) is None:
        return None
    header, places = found
    if "time_s" in places:  # our own table, with a counter among its other columns
        return None

    def advancing(*names: str) -> int | None:
        own = (places[name] for name in names if name in places)
        return next(
            (at for at in own if len({*text_tables.first_values(source, header, at)}) > 1), None
        )

    clock = Clock(rate_hz=headers.rate_hz(headers.value(source, "(?:Update|Sample) Rate")))
    time = None
    if (place := advancing(xsens_signals.TICKS)) is not None:
        time = Column(place, _TICK_S)
        clock = replace(clock, wraps_at=xsens_signals.TICKS_WRAP_AT * _TICK_S)
    elif (place := advancing(*xsens_signals.COUNTERS)) is not None:
        time = Column(place)
        clock = replace(clock, wraps_at=_COUNTER_WRAPS_AT, counts_samples=True)
    export = xsens_signals.export("xsens_mt", source, header, time, clock, gyr_factor=1.0)
    export.units_certain = bool(headers.find(source, r"^\W?//"))
    return export
