"""The rows of a small table that someone typed or kept in a spreadsheet, however it was saved."""

import csv
import io
from collections.abc import Callable
from contextlib import ExitStack
from itertools import islice
from typing import NamedTuple

from homereach.errors import HomereachError
from homereach.formats import cells, containers, parquet
from homereach.formats.source import Source, require_size

MAX_BYTES = 2_000_000
_MAX_UNPACKED_BYTES = 20_000_000  # a workbook spells each cell out in XML
# In this order, since a comma may also be a decimal mark, and a space may be anywhere.
_DELIMITERS = "\t;|, "
_OPENING_ROWS = 200


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not cells.is_empty(cell)]

    @property
    def numbers(self) -> int:
        return sum(map(cells.is_number, self.cells))


class TypedTable(NamedTuple):
    rows: list[Row]  # without the empty ones
    delimiter: str
    warnings: list[str]


def read(
    source: Source, is_telling: Callable[[Row], bool], tidy: Callable[[str], str] = cells.tidy
) -> TypedTable | None:
    """The sheet and delimiter are those that give telling rows. None if there are none."""
    containers.require_readable_kind(source)
    if source.first_bytes.startswith(parquet.MAGIC):
        raise HomereachError("This is a Parquet file. Save the table as CSV or xlsx.")
    require_size(source.size_bytes, MAX_BYTES, "The table")
    with ExitStack() as held:
        sheets = [source]
        if source.first_bytes.startswith(containers.ZIP_MAGIC):
            sheets = containers.in_zip(source, _MAX_UNPACKED_BYTES, held)
        tables = [(sheet, at) for sheet in sheets if (at := _delimiter(sheet.opening, is_telling))]
        if not tables:
            return None
        sheet, delimiter = tables[0]
        warnings = [f"Only the first table was read, {sheet.name[:40]!r}."] if tables[1:] else []
        return TypedTable(_rows(sheet.text, delimiter, tidy), delimiter, warnings)


def _delimiter(text: str, is_telling: Callable[[Row], bool]) -> str | None:
    counts = {each: sum(map(is_telling, _opening(text, each))) for each in _DELIMITERS}
    most = max(counts.values())
    return next((each for each, count in counts.items() if most and count >= most / 2), None)


def _opening(text: str, delimiter: str) -> list[Row]:
    lines = islice(filter(str.strip, io.StringIO(text, newline=None)), _OPENING_ROWS)
    split = (
        next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
        for line in lines
    )
    return [Row(0, [cells.tidy(cell) for cell in row]) for row in split]


def _rows(text: str, delimiter: str, tidy: Callable[[str], str]) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in reader:
            # A remark may run over several lines, but must not have swallowed other people.
            if any("\n" in cell and cell.count(delimiter) >= max(len(row), 2) for cell in row):
                raise csv.Error
            if any(tidied := [tidy(cell) for cell in row]):
                rows.append(Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error:
        raise HomereachError(
            f"Line {line} is not a row of a table. Look for a quotation mark that is not closed."
        ) from None
    return rows
