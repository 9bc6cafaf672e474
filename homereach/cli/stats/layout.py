"""Finding the header and the people's rows in a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from homereach.errors import HomereachError
from homereach.formats import cells, typed_tables
from homereach.formats.source import Source
from homereach.formats.typed_tables import Row

MAX_ROWS, MAX_COLUMNS = 20_000, 200

_WHO = r"(participant|patient|subject|person|record|case|study|row)s?"
_NUMBERED = r"(id|pid|no|nr|num|number|code|index|#)"
_LABEL = re.compile(rf"({_WHO}[ _-]?)?{_NUMBERED}\.?|{_WHO}|subj|name|unnamed: 0|.*[ _]id", re.I)
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|mean|average|avg|median|sd|std|st\.? ?dev|standard deviation"
    r"|variance|min(imum)?|max(imum)?|count)\W*",
    re.I,
)


@dataclass(frozen=True)
class Layout:
    names: list[str]  # "" for a column without one
    rows: list[Row]  # each as wide as `names`
    warnings: list[str]


def names_people(name: str) -> bool:
    return bool(_LABEL.fullmatch(name))


def lay_out(source: Source) -> Layout:
    if (table := typed_tables.read(source, lambda row: row.numbers >= 2)) is None:
        raise HomereachError(
            "No row holds two numbers. People go in rows, and their measurements in columns."
        )
    rows, delimiter, warnings = table
    if max(len(row.cells) for row in rows) > MAX_COLUMNS:
        raise HomereachError(f"The table is over the limit of {MAX_COLUMNS} columns.")
    if len(rows) > MAX_ROWS:
        raise HomereachError(f"The table is over the limit of {MAX_ROWS:,} rows.")
    header = _header(rows)
    if header is None:
        width = max(len(row.cells) for row in rows)
        warnings.append("No header was found, so the first row counts as a person.")
        header = Row(0, [""] * width)
    people = [row for row in rows if row.line > header.line and not _is_remark(row, header)]
    # Only at the foot, since Max and SD may also be people.
    while people and (not people[-1].numbers or _SUMMARY.fullmatch(people[-1].filled[0])):
        line, words = people[-1].line, people.pop().filled
        warnings.append(f"Line {line} ({' '.join(words)[:30]}) was not taken for a person.")
    names = _names(header, people, delimiter)
    padded = [Row(row.line, (row.cells + [""] * len(names))[: len(names)]) for row in people]
    return Layout(names, padded, warnings)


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
