"""Columns of numbers from delimited text, however it was saved."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from homereach.formats.numbers import parse_columns
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import Floats

MAX_LINES_ABOVE_HEADER = 200

_DELIMITERS = ",;\t| "
_LINE = re.compile(r"[^\r\n]*+(?:\r{0,2}\n|\r)|[^\r\n]+")
_OPENS_A_NUMBER = re.compile(r"\W{0,20}\d")
_HAS_A_NAME = re.compile(r"[a-df-z]", re.I)
_ROWS_TO_JUDGE_BY = 200
_LONGEST_HEADER = 100_000
_ROWS_AT_ONCE = 2000  # as strings, cells take eight times the memory
_NO_VALUE = {"", "-", "na", "n/a", "#n/a", "nan", "none", "null", "inf", "-inf"}


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...]
    delimiter: str
    line_number: int
    padded: bool = True  # spaces before a value are ignored, also where spaces part the values


def find_header(text: str, is_known: Callable[[str], object]) -> Header | None:
    """Of the first lines, split in each usual way, the one with the most known column names."""
    best, most = None, 0
    lines = list(islice(_lines(text), MAX_LINES_ABOVE_HEADER + 1))
    for number, line in enumerate(lines, start=1):
        if not _HAS_A_NAME.search(line):
            continue
        for delimiter in filter(line.__contains__, _DELIMITERS):
            names = _split(line[:_LONGEST_HEADER].lstrip("#"), delimiter)
            if (known := sum(bool(is_known(name)) for name in names)) > most:
                best, most = Header(tuple(names), delimiter, number), known
    if best and best.delimiter == " " and (below := lines[best.line_number :][:3]):
        # Single spaces with nothing between them are empty cells, if the rows then fit the header.
        exact = all(len(line.rstrip("\r\n").split(" ")) == len(best.names) for line in below)
        return replace(best, padded=not exact)
    return best


def find_rows(text: str, is_row: Callable[[list[str]], bool]) -> Header | None:
    """For a table that has no header: one with numbered columns, above the first such row."""
    for number, line in enumerate(islice(_lines(text), MAX_LINES_ABOVE_HEADER + 1)):
        for delimiter in filter(line.__contains__, "\t;|,"):
            cells = _split(line[:_LONGEST_HEADER].rstrip(f"{delimiter} \r\n"), delimiter)
            if is_row(cells):
                return Header(tuple(str(n + 1) for n in range(len(cells))), delimiter, number)
    return None


def first_rows(text: str, header: Header) -> list[list[str]]:
    return list(islice(_rows(text, header), _ROWS_TO_JUDGE_BY))


def row_of_units(text: str, header: Header) -> list[str]:
    """As wide as the header, and empty unless words follow it."""
    below = next(filter(str.strip, islice(_lines(text), header.line_number, None)), "")
    row = _split(below[:_LONGEST_HEADER], header.delimiter)
    units = row if row and _is_remark(row) else []
    return (units + [""] * len(header.names))[: len(header.names)]


def read_columns(
    text: str, header: Header, wanted: Sequence[int], as_text: int | None = None
) -> tuple[list[Floats], list[str]]:
    """The columns at those places, with NaN wherever a cell is empty, cut off or no number.

    Then the cells of the column `as_text`.
    """
    rows, texts = _rows(text, header), []
    blocks = [np.empty((len(wanted), 0))]
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        cells = [[row[place] for row in block] for place in wanted]
        blocks.append(np.array(parse_columns(cells)))
        for place, column, values in zip(wanted, cells, blocks[-1], strict=True):
            _require_numbers(header.names[place], column, values)
        if as_text is not None:
            texts += [row[as_text] for row in block]
    return list(np.concatenate(blocks, axis=1)), texts


def _lines(text: str) -> Iterator[str]:
    return (match.group() for match in _LINE.finditer(text))


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _rows(text: str, header: Header) -> Iterator[list[str]]:
    """Rows as wide as the header. One of bare delimiters is a missing sample, except at the end."""
    width, empty_rows = len(header.names), 0
    for number, row in _numbered_rows(text, header):
        if not any(map(str.strip, row)):
            empty_rows += len(row) > 1
        elif not _is_remark(row):
            if any(map(str.strip, row[width:])):
                raise UnusableRecordingError(
                    f"Line {number} has {len(row)} values, but the header names {width} columns. "
                    "If its numbers have decimal commas, save it with semicolons between them."
                )
            yield from ([""] * width for _ in range(empty_rows))
            empty_rows = 0
            yield row + [""] * (width - len(row))


def _numbered_rows(text: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    lines = islice(_lines(text), header.line_number, None)
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=header.padded)
    number = header.line_number + 1
    with suppress(csv.Error):
        for row in reader:
            last = header.line_number + reader.line_num
            # A remark may run over several lines, but must not have swallowed samples.
            if last > number and "".join(row).count(header.delimiter) >= len(header.names) - 1:
                break
            yield number, row
            number = last + 1
        else:
            return
    raise UnusableRecordingError(
        f"Line {number} is not a row of a table. Look for a quotation mark that is not closed."
    )


def _is_remark(row: Sequence[str]) -> bool:
    """A comment, a row of units or the header again: words, where no cell is or was a number."""
    if row[0].startswith(("# ", "//")):
        return True
    return not any(
        _OPENS_A_NUMBER.match(cell) or cell.strip().casefold() in _NO_VALUE - {"", "-"}
        for cell in row
    )


def _require_numbers(name: str, cells: Sequence[str], values: Floats) -> None:
    """A few spoilt cells are missing values; a column of them was written in another way."""
    unread = (cells[row].strip() for row in np.flatnonzero(np.isnan(values)).tolist())
    spoilt = [cell for cell in unread if cell.casefold() not in _NO_VALUE]
    if len(spoilt) > max(len(cells) / 2, 1):
        raise UnusableRecordingError(
            f"The column {name.strip()!r} must hold numbers, but has {spoilt[0][:40]!r}."
        )
