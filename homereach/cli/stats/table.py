"""A table of people's measurements: which columns hold them, and their values."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from homereach.cli.stats.layout import Layout, lay_out, names_people
from homereach.errors import HomereachError
from homereach.formats import cells
from homereach.formats.source import Source
from homereach.motion.units import Floats

MAX_COLUMNS_IN_USE = 30
LARGEST, SMALLEST = 1e15, 1e-30

_SURELY_COUNTING = 5  # rows; fewer scores could run 1, 2, 3 by chance


@dataclass(frozen=True, eq=False)
class Table:
    names: tuple[str, ...]
    values: Floats  # a row for each person, with NaN for an empty cell
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Column:
    place: int
    header: str
    cells: list[str]

    @property
    def name(self) -> str:
        return self.header or f"column {self.place + 1}"

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not cells.is_empty(cell)]


def read_table(source: Source, wanted: Sequence[str] = ()) -> Table:
    """The `wanted` columns in that order, or else all that hold measurements."""
    layout = lay_out(source)
    columns = [
        _Column(place, name, [row.cells[place] for row in layout.rows])
        for place, name in enumerate(layout.names)
    ]
    if wanted:
        used = [_named(name, columns) for name in wanted]
    else:
        used = [column for column in columns if _holds_measurements(column, columns)]
    _check_choice(used)
    values = np.column_stack(cells.numbers([column.cells for column in used]))
    for column, own in zip(used, values.T, strict=True):
        _check_values(column, own, layout)
    if len(units := {cells.unit_of(cell) for each in used for cell in each.cells} - {None}) > 1:
        raise HomereachError(
            f"The values are in different units: {listed(sorted(map(str, units)))}."
        )
    unused = [column for column in columns if column not in used and column.filled]
    warnings = [*layout.warnings, *_about_repeats(columns[0])]
    if not wanted:
        warnings += _about_choice(used, unused)
    return Table(tuple(column.name for column in used), values, tuple(warnings))


def listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:12]) + (", ..." if len(names) > 12 else "")


def _named(name: str, columns: Sequence[_Column]) -> _Column:
    found = [each for each in columns if each.name.casefold() == cells.tidy(name).casefold()]
    if len(found) != 1:
        raise HomereachError(
            f"{'More than one' if found else 'No'} column is named {name!r}. "
            f"The table has {listed([each.name for each in columns])}."
        )
    return found[0]


def _holds_measurements(column: _Column, columns: Sequence[_Column]) -> bool:
    if names_people(column.header):
        return False
    if column.place == 0 and len(columns) > 2 and _numbers_the_rows(column, columns):
        return False
    # Few are enough: a measurement that is often mistyped must be refused, not passed over.
    numbers = sum(map(cells.is_number, column.cells))
    return numbers > 0 and numbers >= len(column.filled) / 4


def _numbers_the_rows(column: _Column, columns: Sequence[_Column]) -> bool:
    if not column.header and any(each.header for each in columns):
        return True
    return _steps(column) == {1}


def _steps(column: _Column) -> set[int]:
    """From row to row, if it is a long enough column of whole numbers."""
    whole = all(cell.isdecimal() and cells.is_number(cell) for cell in column.cells)
    if not whole or len(column.cells) < _SURELY_COUNTING:
        return set()
    return {after - before for before, after in pairwise(map(int, column.cells))}


def _check_choice(used: Sequence[_Column]) -> None:
    if len(set(used)) < len(used):
        raise HomereachError("The same column was named twice.")
    if len(used) < 2:
        raise HomereachError(
            "Two columns of measurements are needed, side by side with a row for each person. "
            f"There is {'only ' + repr(used[0].name) if used else 'none'}."
        )
    if len(used) > MAX_COLUMNS_IN_USE:
        raise HomereachError(
            f"There are {len(used)} columns of measurements, over the limit of "
            f"{MAX_COLUMNS_IN_USE}. People go in rows, and occasions in columns."
        )


def _check_values(column: _Column, values: Floats, layout: Layout) -> None:
    """A slip of the keyboard is not a missing value: in a small table, every person counts."""
    for row, cell, value in zip(layout.rows, column.cells, values.tolist(), strict=True):
        if not cells.is_empty(cell) and not (value == 0 or SMALLEST <= abs(value) <= LARGEST):
            raise HomereachError(
                f"Line {row.line} has {cell[:40]!r} under {column.name!r}, which is no usable "
                "number. Correct it, empty the cell, or choose the columns with --column."
            )


def _about_repeats(first: _Column) -> Iterator[str]:
    if names_people(first.header) and first.filled:
        ((who, times),) = Counter(first.filled).most_common(1)
        if times > 1:
            yield f"{who[:40]!r} has {times} rows, and each was counted as another person."


def _about_choice(used: Sequence[_Column], unused: Sequence[_Column]) -> Iterator[str]:
    if unused:
        yield f"Not taken as measurements: {listed([column.name for column in unused])}."
    if used[0].place == 0 and min(_steps(used[0]), default=0) > 0:
        yield f"If {used[0].name!r} numbers the people, choose the other columns with --column."
