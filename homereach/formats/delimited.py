"""Columns of numbers from delimited text, however it was saved."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from homereach.formats.numbers import parse_columns
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

MAX_LINES_ABOVE_HEADER = 100

_DELIMITERS = ",;\t| "
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_LONGEST_HEADER = 100_000
_ROWS_AT_ONCE = 20_000  # as strings, cells take eight times the memory
_NO_VALUE = {"", "-", "na", "n/a", "#n/a", "nan", "none", "null", "inf", "-inf"}


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...]
    delimiter: str
    line_number: int


def find_header(text: str, is_known: Callable[[str], bool]) -> Header | None:
    """Of the first lines, split in each usual way, the one with the most known column names."""
    best, most = None, 0
    for number, line in enumerate(islice(_lines(text), MAX_LINES_ABOVE_HEADER + 1), start=1):
        for delimiter in _DELIMITERS:
            names = next(_cells([line[:_LONGEST_HEADER].lstrip("#")], delimiter), [])
            if (known := sum(map(is_known, names))) > most:
                best, most = Header(tuple(names), delimiter, number), known
    return best


def read_columns(text: str, header: Header, wanted: Sequence[int]) -> list[Floats]:
    """The columns at those places, with NaN wherever a cell is empty, cut off or no number."""
    rows = _rows(text, header)
    blocks = [np.empty((len(wanted), 0))]
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        cells = [[row[place] for row in block] for place in wanted]
        blocks.append(np.array(parse_columns(cells)))
        for place, column, values in zip(wanted, cells, blocks[-1], strict=True):
            _require_numbers(header.names[place], column, values)
    return list(np.concatenate(blocks, axis=1))


def _lines(text: str) -> Iterator[str]:
    return (match.group() for match in _LINE.finditer(text))


def _cells(lines: Iterator[str] | list[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(text: str, header: Header) -> Iterator[list[str]]:
    """Rows as wide as the header. One of bare delimiters is a missing sample, except at the end."""
    width, empty_rows = len(header.names), 0
    lines = islice(enumerate(_lines(text), start=1), header.line_number, None)
    for number, line in lines:
        if line.isspace() or (line.startswith("#") and not line.startswith("#N/A")):
            continue
        row = _split(line, header.delimiter, number)
        if not any(map(str.strip, row)):
            empty_rows += 1
            continue
        if any(map(str.strip, row[width:])):
            raise UnusableRecordingError(
                f"Line {number} has {len(row)} values, but the header names {width} columns. "
                "If its numbers have decimal commas, save the file with semicolons between them."
            )
        yield from ([""] * width for _ in range(empty_rows))
        empty_rows = 0
        yield row + [""] * (width - len(row))


def _split(line: str, delimiter: str, number: int) -> list[str]:
    try:
        return next(_cells([line], delimiter))
    except csv.Error:
        raise UnusableRecordingError(f"Line {number} is not a row of a table.") from None


def _require_numbers(name: str, cells: Sequence[str], values: Floats) -> None:
    """A few spoilt cells are missing values; a column of them was written in another way."""
    unread = (cells[row].strip() for row in np.flatnonzero(np.isnan(values)).tolist())
    spoilt = [cell for cell in unread if cell.casefold() not in _NO_VALUE]
    if len(spoilt) > max(len(cells) / 2, 1):
        raise UnusableRecordingError(
            f"The column {name.strip()!r} must hold numbers, but has {spoilt[0][:40]!r}."
        )
