"""Dates and times of day, in the ways that loggers and spreadsheets spell them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from homereach.motion.units import Floats

DAY_S = 86_400

# Read by Python and by Arrow alike.
_PATTERN = (
    r"(?i)^[\s'\"=]*"
    r"(?:(?P<a>\d{1,4}|[a-z]{3,9})[-/. ]+(?P<b>\d{1,2}|[a-z]{3,9})[-/., ]+(?P<c>\d{1,4})[T_ ,]+)?"
    r"(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d?)(?:[.,:_](?P<part>\d{1,9}))?)?"
    r"\s*(?P<half>[ap]m)?\s*(?P<zone>(?:Z|UTC|GMT)?\s*(?:[-+]\d\d?(?::?\d\d)?)?)[\s'\"]*$"
)
_MOMENT = re.compile(_PATTERN, re.ASCII)
_MINUTES_ONLY = r"^(\d\d?:\d\d[.,]\d+)$"  # all that a spreadsheet shows of a fine time
_OFFSET = re.compile(r"(?:Z|UTC|GMT|(?=[-+]))\s*(?:([-+])(\d\d?)(?::?(\d\d))?(?::00)?)?", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class Spelling:
    """How a column's first cell was written."""

    orders: tuple[str, ...]  # that its date can have, such as "dmy"; none for a time of day
    first: str
    has_zone: bool

    @classmethod
    def of(cls, cell: str, stated_order: str | None = None) -> Self | None:
        """None if it is no date or time."""
        found = _MOMENT.match(re.sub(_MINUTES_ONLY, r"00:\1", cell.strip()))
        if found is None or not (found["a"] or ":" in cell):
            return None
        orders: tuple[str, ...] = ()
        if found["a"]:
            usual = ("ymd",) if found["a"].isdigit() and len(found["a"]) == 4 else ("dmy", "mdy")
            days = {order: _days(_fields([cell]), order)[0] for order in usual}
            orders = tuple(order for order in usual if np.isfinite(days[order]))
            if not orders:
                return None
            if stated_order in orders:
                orders = (str(stated_order),)
            elif re.search(r"\d\.\d+\.\d+[ T]", cell):
                orders = orders[:1]  # nobody puts the month first between points
        return cls(orders, cell, bool(found["zone"].strip()))

    @property
    def is_ambiguous(self) -> bool:
        """As 01/02/2024 is. Times then count from that day's midnight, and are no dates."""
        return len({_days(_fields([self.first]), order)[0] for order in self.orders}) > 1

    @property
    def wraps_at(self) -> float | None:
        if self.orders:
            return None
        return 3600 if re.match(_MINUTES_ONLY, self.first.strip()) else DAY_S

    def seconds(self, cells: Sequence[str] | pa.Array) -> Floats:
        """Since 1970, in UTC if the cells name their zone. NaN for what is no time."""
        if self.wraps_at == 3600:
            cells = pc.replace_substring_regex(pa.array(cells, pa.string()), _MINUTES_ONLY, r"0:\1")
        fields = _fields(cells)
        hour, minute = (_distinct(fields[name], _number) for name in ("hour", "minute"))
        half = _distinct(fields["half"], lambda text: {"am": 0, "pm": 12}.get(text.lower(), np.nan))
        hour = np.where(np.isnan(half), hour, hour % 12 + half)
        second = _distinct(fields["second"], lambda text: float(text or 0))
        part = pc.binary_join_element_wise("0.", fields["part"], "0", "")
        second += pc.cast(part, pa.float64()).to_numpy(False)
        offset_s = _distinct(fields["zone"], lambda text: utc_offset_s(text) or 0)
        of_day_s = np.where((hour < 24) & (minute < 60), hour * 3600 + minute * 60 + second, np.nan)
        return np.asarray(self._day_numbers(fields) * DAY_S + of_day_s - offset_s)

    def _day_numbers(self, fields: dict[str, pa.Array]) -> Floats | float:
        if len(self.orders) < 2:
            return _days(fields, self.orders[0]) if self.orders else 0.0
        firsts = [_days(_fields([self.first]), order)[0] for order in self.orders]
        # Whichever number moves on at midnight is the day.
        one, other = (_days(fields, o) - at for o, at in zip(self.orders, firsts, strict=True))
        later = np.where(np.isnan(other) | (np.abs(one) <= np.abs(other)), one, other)
        return np.asarray(later + (firsts[0] if firsts[0] == firsts[1] else 0))


def moment_s(text: str, stated_order: str | None = None) -> float | None:
    """Of one date and time in a header, if it can be read in only one way."""
    spelling = Spelling.of(text, stated_order)
    if spelling is None or not spelling.orders or spelling.is_ambiguous:
        return None
    seconds = float(spelling.seconds([text])[0])
    return seconds if np.isfinite(seconds) else None


def utc_offset_s(text: str) -> float | None:
    """Of "GMT +01", "-04:00" or "Z"."""
    if (found := _OFFSET.fullmatch(text.strip())) is None or text.strip() in ("+", "-"):
        return None
    offset_s = int(found[2] or 0) * 3600 + int(found[3] or 0) * 60
    return None if offset_s > 15 * 3600 else -offset_s if found[1] == "-" else offset_s


def _fields(cells: Sequence[str] | pa.Array) -> dict[str, pa.Array]:
    found = pc.extract_regex(pa.array(cells, pa.string()), _PATTERN)
    parts = zip(found.type, found.flatten(), strict=True)
    return {field.name: texts.fill_null("") for field, texts in parts}


def _distinct(texts: pa.Array, read: Callable[[str], float]) -> Floats:
    """A million cells have few different hours, so each is read once."""
    coded = texts.dictionary_encode()
    values = np.array([read(text) for text in coded.dictionary.to_pylist()], dtype=float)
    return np.asarray(values[coded.indices.to_numpy()])


def _number(text: str) -> float:
    return float(text) if text.isdigit() else np.nan


def _month(text: str) -> float:
    return _MONTHS.index(text[:3].lower()) + 1 if text[:3].lower() in _MONTHS else _number(text)


def _days(fields: dict[str, pa.Array], order: str) -> Floats:
    texts = dict(zip(order, (fields[name] for name in "abc"), strict=True))
    year, day = (_distinct(texts[name], _number) for name in "yd")
    month = _distinct(texts["m"], _month)
    year = np.where(year < 100, year + 2000, year)
    valid = (year >= 1900) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("M8[M]")
    return np.where(valid, months.astype("datetime64[D]").astype(float) + day - 1, np.nan)
