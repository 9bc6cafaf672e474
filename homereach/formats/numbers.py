"""Numbers as people and spreadsheets write them: decimal commas, grouped digits, true minuses."""

import math
import re
from collections.abc import Sequence

import numpy as np

from homereach.motion.units import Floats

_OTHER_MARK = {".": ",", ",": "."}
_GROUPED_BY = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in _OTHER_MARK.items()
}
_SPACES_AND_APOSTROPHES = " \t\u00a0\u2009\u202f'’\ufffd"
_TIDY = str.maketrans("−–\uff0d\uff0e\uff0c", "---.,", _SPACES_AND_APOSTROPHES + '"=')


def parse_columns(columns: Sequence[Sequence[str]]) -> list[Floats]:
    """NaN for a cell that is no number. All columns together settle what "1,234" means."""
    texts = ["".join(cells) for cells in columns]
    commas, points = (sum(text.count(mark) for text in texts) for mark in ",.")
    return [_parse(cells, "," if commas > points else ".") for cells in columns]


def _parse(cells: Sequence[str], usual_mark: str) -> Floats:
    if usual_mark == ".":
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            pass
    cells = [cell.translate(_TIDY) for cell in cells]
    mark = _decimal_mark(cells, usual_mark)
    return np.array([_number(cell, mark) for cell in cells], dtype=float)


def _decimal_mark(cells: Sequence[str], usual_mark: str) -> str:
    """The table's usual mark, unless this column has the other where it cannot group digits."""
    other = _OTHER_MARK[usual_mark]
    against = sum(other in cell and not _GROUPED_BY[other].fullmatch(cell) for cell in cells)
    return other if against > sum(usual_mark in cell for cell in cells) else usual_mark


def _number(cell: str, decimal_mark: str) -> float:
    grouping = _OTHER_MARK[decimal_mark]
    if grouping in cell and _GROUPED_BY[grouping].fullmatch(cell):
        cell = cell.replace(grouping, "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan
