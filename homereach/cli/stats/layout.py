"""Finding the header and the people's rows in delimited text, however it was saved."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from homereach.cli.stats import cells
from homereach.errors import HomereachError

MAX_ROWS, MAX_COLUMNS = 20_000, 200

# In this order, since a comma may also be a decimal mark, and a space may be anywhere.
_DELIMITERS = "\t;|, "
_OPENING_ROWS = 200
_WHO = r"(participant|patient|subject|person|record|case|study|row)s?"
_NUMBERED = r"(id|pid|no|nr|num|number|code|index|#)"
_LABEL = re.compile(rf"({_WHO}[ _-]?)?{_NUMBERED}\.?|{_WHO}|subj|name|unnamed: 0|.*[ _]id", re.I)
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|mean|average|avg|median|sd|std|st\.? ?dev|standard deviation"
    r"|variance|min(imum)?|max(imum)?|count)\W*",
    re.I,
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not cells.is_empty(cell)]

    @property
    def numbers(self) -> int:
        return sum(map(cells.is_number, self.cells))


@dataclass(frozen=True)
class Layout:
    names: list[str]  # "" for a column without one
    rows: list[Row]  # each as wide as `names`
    warnings: list[str]


def names_people(name: str) -> bool:
    return bool(_LABEL.fullmatch(name))


def lay_out(text: str) -> Layout:
    delimiter = _delimiter(text)
    rows = _rows(text, delimiter)
    if max(len(row.cells) for row in rows) > MAX_COLUMNS:
        raise HomereachError(f"The table is over the limit of {MAX_COLUMNS} columns.")
    if len(rows) > MAX_ROWS:
        raise HomereachError(f"The table is over the limit of {MAX_ROWS:,} rows.")
    header = _header(rows)
    if header is None:
        width = max(len(row.cells) for row in rows)
        warnings = ["No header was found, so the first row counts as a person."]
        header = Row(0, [""] * width)
    else:
        warnings = []
    people = [row for row in rows if row.line > header.line and not _is_remark(row, header)]
    # Only at the foot, since Max and SD may also be people.
    while people and (not people[-1].numbers or _SUMMARY.fullmatch(people[-1].filled[0])):
        line, words = people[-1].line, people.pop().filled
        warnings.append(f"Line {line} ({' '.join(words)[:30]}) was not taken for a person.")
    names = _names(header, people, delimiter)
    padded = [Row(row.line, (row.cells + [""] * len(names))[: len(names)]) for row in people]
    return Layout(names, padded, warnings)


def _delimiter(text: str) -> str:
    counts = {
        delimiter: sum(row.numbers >= 2 for row in _opening(text, delimiter))
        for delimiter in _DELIMITERS
    }
    if not (most := max(counts.values())):
        raise HomereachError(
            "No row holds two numbers. People go in rows, and their measurements in columns."
        )
    return next(delimiter for delimiter, count in counts.items() if count >= most / 2)


def _opening(text: str, delimiter: str) -> list[Row]:
    lines = islice(filter(str.strip, io.StringIO(text, newline=None)), _OPENING_ROWS)
    split = (
        next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
        for line in lines
    )
    return [Row(0, [cells.tidy(cell) for cell in row]) for row in split]


def _rows(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in reader:
            # A remark may run over several lines, but must not have swallowed other people.
            if any("\n" in cell and cell.count(delimiter) >= max(len(row), 2) for cell in row):
                raise csv.Error
            if any(tidied := [cells.tidy(cell) for cell in row]):
                rows.append(Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error:
        raise HomereachError(
            f"Line {line} is not a row of a table. Look for a quotation mark that is not closed."
        ) from None
    return rows


def _header(rows: Sequence[Row]) -> Row | None:
    """The fullest row of words above the numbers: titles are narrower, and units are not names."""
    first = next((i for i, row in enumerate(rows) if row.numbers >= 2 and not _is_comment(row)), 0)
    above = [row for row in rows[:first] if not any(map(cells.is_unit, row.cells[1:]))]
    above = [row for row in above if not _is_comment(row)] or above or list(rows[:first])
    worded = [row for row in above if not row.numbers]
    if names_people(rows[first].cells[0]) or (not above and not rows[first].cells[0]):
        return rows[first]  # occasions that are named by numbers
    return max(reversed(worded), key=lambda row: sum(map(bool, row.cells)), default=None)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ")


def _is_remark(row: Row, header: Row) -> bool:
    if _is_comment(row) or row.cells == header.cells or not row.filled:
        return True
    is_note = len(row.cells) == 1 and not row.numbers
    return is_note or (not row.numbers and any(map(cells.is_unit, row.filled)))


def _names(header: Row, people: Sequence[Row], delimiter: str) -> list[str]:
    names = header.cells
    # R leaves the column of row names out of its header.
    if all(len(row.cells) == len(names) + 1 for row in people) and _are_row_names(people):
        names = ["", *names]
    for row in people:
        if any(row.cells[len(names) :]):
            hint = " If its numbers have decimal commas, save it with semicolons between them."
            raise HomereachError(
                f"Line {row.line} has {len(row.cells)} values, but line {header.line} names "
                f"{len(names)}.{hint if delimiter == ',' else ''}"
            )
    return names


def _are_row_names(people: Sequence[Row]) -> bool:
    firsts = [row.cells[0] for row in people]
    counted = firsts == [str(number + 1) for number in range(len(firsts))]
    return counted or not any(map(cells.is_number, firsts))
