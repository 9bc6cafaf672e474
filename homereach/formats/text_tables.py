"""Samples from delimited text of any length, a block at a time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.csv

from homereach.formats import delimited, layouts
from homereach.formats.dates import Spelling
from homereach.formats.delimited import Header
from homereach.formats.export import UTC_CLOCK, Clock, Export, Samples
from homereach.formats.layouts import Column, Layout
from homereach.formats.numbers import parse_columns
from homereach.formats.source import Source, naming_faults, without_padding
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

CHARACTERS_A_BLOCK = 1_000_000
_WORTH_ARROW = 50_000  # characters
_DECIMALS = re.compile(r"[.,](\d*)$")
_AMBIGUOUS = "The dates can be read with the day or the month first, so only their times are used."


def named_columns(source: Source, bare: str = "") -> tuple[Header, Layout] | None:
    """Of a table whose columns have common names."""
    if (header := delimited.find_header(source.opening, layouts.is_known)) is None:
        return None
    layout = layouts.by_names(header.names, delimited.row_of_units(source.opening, header), bare)
    return (header, layout) if layout else None


def first_values(source: Source, header: Header, place: int) -> Floats:
    """The numbers with which a column begins."""
    (values,) = parse_columns(
        [[row[place] for row in delimited.first_rows(source.opening, header)]]
    )
    return values[np.isfinite(values)]


def export(
    name: str, source: Source, header: Header, layout: Layout, clock: Clock | None = None
) -> Export:
    """Dates that are numbers count as UTC, and written ones as local, unless `clock` is given."""
    spelling, warnings, usual = None, [], UTC_CLOCK
    if time := layout.time:
        cells = [row[time.place] for row in delimited.first_rows(source.opening, header)]
        spellings = (Spelling.of(cell, layout.date_order) for cell in filter(str.strip, cells[:5]))
        if spelling := next(filter(None, spellings), None):
            time = Column(time.place)
            usual = usual if spelling.has_zone else Clock(follows_daylight_saving=True)
            warnings += [_AMBIGUOUS] if spelling.is_ambiguous else []
        elif time.factor is None:
            time, unit = layouts.with_time_unit(time, parse_columns([cells])[0])
            usual = Clock() if time.zero else usual
            warnings += [layouts.GUESSED_UNIT.format(unit)] if unit else []
    clock = clock or usual
    if spelling:
        clock = replace(clock, utc_offset_s=0, is_utc=True) if spelling.has_zone else clock
        clock = replace(clock, wraps_at=spelling.wraps_at)
    elif time and time.factor is None:
        clock = replace(clock, counts_samples=True)
    blocks = _blocks(source, header, replace(layout, time=time), spelling)
    return Export(name, layout.signal_names, blocks, clock, True, layout.gravity_removed, warnings)


def _blocks(
    source: Source, header: Header, layout: Layout, spelling: Spelling | None
) -> Iterator[Samples]:
    time_place = layout.time.place if layout.time else None
    as_text = time_place if spelling else None
    wanted = layout.places + ([] if time_place is None or spelling else [time_place])
    with naming_faults(), source.open() as raw, source.as_text(raw) as file:
        for _ in range(header.line_number):
            file.readline(CHARACTERS_A_BLOCK)
        above = header.line_number
        while text := file.read(CHARACTERS_A_BLOCK) + file.readline(CHARACTERS_A_BLOCK):
            text = _without_cut_number(without_padding(text), header.delimiter)
            numbers, cells = _by_arrow(text, header, wanted, as_text) or _by_ourselves(
                text, header, wanted, as_text, above
            )
            above += text.count("\n")
            table = dict(zip(wanted, numbers, strict=True))
            if not len(numbers[0]):
                continue
            if spelling and as_text is not None:
                table[as_text] = spelling.seconds(cells)
            yield layout.samples(table, min(raw.tell() / source.size_bytes, 1))


def _without_cut_number(text: str, delimiter: str) -> str:
    """Where every row ends in as many decimals, an unfinished last line with fewer was cut."""
    if text.endswith("\n"):
        return text
    *others, last = (line.rpartition(delimiter)[2] for line in text[-20_000:].split("\n")[-21:])
    decimals = {len(found[1]) if (found := _DECIMALS.search(cell)) else 0 for cell in others}
    own = len(found[1]) if (found := _DECIMALS.search(last)) else 0
    was_cut = len(others) == 20 and len(decimals) == 1 and len(set(others)) > 10
    return text.removesuffix(last) if was_cut and own < min(decimals) else text


def _by_arrow(
    text: str, header: Header, wanted: Sequence[int], as_text: int | None
) -> tuple[list[Floats], pa.Array] | None:
    """Twenty times as fast, for plain numbers in rows of one width."""
    # Between other delimiters, "1.234" may be a number with grouped digits.
    has_commas = header.delimiter != "," and "," in text
    if len(text) < _WORTH_ARROW or header.delimiter == " " or (has_commas and "." in text):
        return None
    if not text[-200:].rstrip("\n").rpartition("\n")[2].strip(f"{header.delimiter} "):
        return None  # empty rows at the end are no missing samples
    first_line = text[: text.find("\n")]
    width = first_line.count(header.delimiter) + 1
    if first_line.rstrip(f"{header.delimiter} ").count(header.delimiter) >= len(header.names):
        return None
    kinds = {str(place): pa.float64() for place in wanted}
    kinds |= {} if as_text is None else {str(as_text): pa.string()}
    with suppress(pa.ArrowException):
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=header.delimiter),
            pyarrow.csv.ConvertOptions(
                include_columns=list(kinds),
                column_types=kinds,
                decimal_point="," if has_commas else ".",
            ),
        )
        numbers = [np.asarray(table[str(place)].to_numpy(), dtype=float) for place in wanted]
        return numbers, None if as_text is None else table[str(as_text)].combine_chunks()
    return None


def _by_ourselves(
    text: str, header: Header, wanted: Sequence[int], as_text: int | None, above: int
) -> tuple[list[Floats], list[str]]:
    try:
        return delimited.read_columns(text, replace(header, line_number=0), wanted, as_text)
    except UnusableRecordingError:
        # Once more, so that the error counts lines from the top of the file.
        from_the_top = replace(header, line_number=above)
        return delimited.read_columns("\n" * above + text, from_the_top, wanted, as_text)
