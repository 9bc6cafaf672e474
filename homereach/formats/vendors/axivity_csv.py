"""Axivity's CSV: a time, acceleration in g, and from an AX6 deg/s. It seldom has a header."""

from collections.abc import Sequence

import numpy as np

from homereach.formats import delimited, layouts, text_tables
from homereach.formats.columns import DEGREE
from homereach.formats.dates import Spelling
from homereach.formats.export import FIRST_DATE_S, UNNAMED_SENSOR, Clock, Export
from homereach.formats.layouts import Column, Layout, in_a_row
from homereach.formats.numbers import parse_columns
from homereach.formats.source import Source
from homereach.formats.vendors import headers
from homereach.motion.units import GRAVITY_MS2

_NAME = "axivity_csv"


def read_with_header(source: Source) -> Export | None:
    is_own = headers.find(source, r"time\W+accel-x \(g\)")
    found = text_tables.named_columns(source) if is_own else None
    return found and text_tables.export(_NAME, source, *found, Clock())


def read(source: Source) -> Export | None:
    header = delimited.find_rows(source.opening, is_dated_row)
    if header is None:
        return None
    above = source.opening.split("\n", header.line_number)[: header.line_number]
    if any(line.rstrip(",;\t").count(header.delimiter) >= 3 for line in above):
        return None  # a header with names that are not known
    signals = {(UNNAMED_SENSOR, "acc"): in_a_row(1, GRAVITY_MS2)}
    if len(header.names) >= 7 and not _is_light_and_battery(source, header):
        signals[UNNAMED_SENSOR, "gyr"] = in_a_row(4, DEGREE)
    # Even as a number, the time is what the logger's clock showed, and not UTC.
    export = text_tables.export(_NAME, source, header, Layout(Column(0, None), signals), Clock())
    export.units_certain = False  # nothing in the file names the vendor
    return export


def is_dated_row(cells: Sequence[str]) -> bool:
    if len(cells) < 4:
        return False
    (numbers,) = parse_columns([cells[:4]])
    if not np.isfinite(numbers[1:]).any():
        return False
    if np.isnan(numbers[0]):
        return Spelling.of(cells[0]) is not None
    time = layouts.with_time_unit(Column(0, None), numbers[:1])[0]
    return bool(time.of({0: numbers[:1]})[0] >= FIRST_DATE_S)


def _is_light_and_battery(source: Source, header: delimited.Header) -> bool:
    """An AX3 can add light, temperature and battery, which all stay well above zero."""
    extras = [text_tables.first_values(source, header, place) for place in (4, 5, 6)]
    lowest = sorted(values.min(initial=np.inf) for values in extras)
    steady = sum(len(set(values)) <= 1 + len(values) // 40 for values in extras)
    return bool(lowest[0] >= 0 and lowest[1] > 3 and steady >= 2)
