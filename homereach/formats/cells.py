"""What a cell of a typed table holds: a number, no value, or words."""

import math
import re
import unicodedata
from collections.abc import Sequence

from homereach.formats.numbers import parse_columns
from homereach.motion.units import Floats

_NO_VALUE = re.compile(r"|[-–—.?x]|--+|#?n[/.]?a\.?|nan|none|null|missing|#[\w/]+[!?]", re.I)
_UNIT = r"°|\ufffd|%|deg(rees?)?|rad|[cm]?m|m?s"
_AFTER_A_NUMBER = re.compile(rf"(?<=\d) ?({_UNIT})$", re.I)
_ONLY_A_UNIT = re.compile(rf"[(\[]?({_UNIT})[)\]]?", re.I)
# Narrower than Python's own, which takes "1_2" for 12 and "inf" for a number.
_NUMBER = re.compile(
    r"""[='"]*[-+−–]?([.,]?\d+|\d{1,3}([ '’.,\ufffd]\d{3})+|\d+)([.,]\d*)?(e[-+]?\d+)?"?""", re.I
)
_LONGEST_NUMBER = 40
# Full-width signs only: Unicode's own folding would make 121 of 12 with a footnote's ¹.
_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {ord("º"): ord("°")}


def tidy(cell: str) -> str:
    """In one spelling, on one line, and without what cannot be seen."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_PLAIN))
        cell = "".join(each for each in cell if unicodedata.category(each) != "Cf")
    return " ".join(cell.split())


def is_empty(cell: str) -> bool:
    return bool(_NO_VALUE.fullmatch(cell))


def is_unit(cell: str) -> bool:
    return bool(_ONLY_A_UNIT.fullmatch(cell))


def is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_NUMBER and bool(_NUMBER.fullmatch(_bare(cell)))


def unit_of(cell: str) -> str | None:
    found = _AFTER_A_NUMBER.search(cell)
    unit = found.group(1).lower() if found else None
    return "°" if unit and unit.startswith(("deg", "\ufffd")) else unit


def numbers(columns: Sequence[Sequence[str]]) -> list[Floats]:
    """NaN for a cell that is no number."""
    nothing = str(math.nan)
    return parse_columns(
        [[_bare(cell) if is_number(cell) else nothing for cell in cells] for cells in columns]
    )


def _bare(cell: str) -> str:
    return _AFTER_A_NUMBER.sub("", cell)
