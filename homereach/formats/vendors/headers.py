"""Picking the few facts that are needed out of a vendor's header. The rest is never read."""

import re

from homereach.formats.source import Source
from homereach.motion.plausibility import HIGHEST_RATE_HZ

_HEADER_CHARACTERS = 20_000


def find(source: Source, pattern: str) -> str | None:
    """The pattern's first group, or all of it, in any letter case."""
    found = re.search(pattern, source.opening[:_HEADER_CHARACTERS], re.I | re.M)
    return found and found[1 if found.re.groups else 0]


def value(source: Source, label: str) -> str:
    """What follows the label on its line, without the cells that a spreadsheet pads it with."""
    return (find(source, rf"^[\"/ ]*{label}[\":,;|\t ]+(.*)") or "").strip('",;|\t \0')


def rate_hz(text: str | None) -> float | None:
    found = re.match(r"\d{1,5}(?:[.,]\d{1,9})?", text or "")
    hz = float(found[0].replace(",", ".")) if found else 0
    return hz if 0 < hz <= HIGHEST_RATE_HZ else None
