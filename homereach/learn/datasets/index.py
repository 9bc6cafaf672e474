"""The index file that lists labelled recordings."""

import os
import re
from itertools import dropwhile
from pathlib import Path

from homereach.errors import HomereachError
from homereach.formats import cells, read_recording, typed_tables
from homereach.formats.source import Source
from homereach.formats.typed_tables import Row
from homereach.learn.examples import MOST_RECORDINGS, Dataset, Example
from homereach.motion.verdicts import Verdict

LONGEST_NAME = 60
COLUMNS = ("file", "subject", "exercise", "side", "verdict")  # the first three are required
IMPROPER = "improper"  # a verdict that does not say in what way

_UNREADABLE = re.compile("[\x00-\x1f\x7f\ufffd]")
_ALIASES = {"person": "subject"}
_SIDES = {"": None, "left": "left", "l": "left", "right": "right", "r": "right"}


def of_index(path: Path) -> Dataset:
    """Files are named from the index's own folder."""
    try:
        rows = _rows(Source.from_path(path))
        examples = [_example(path.parent, line, row) for line, row in rows]
    except HomereachError as error:
        raise HomereachError(f"{path}: {error}") from None
    return Dataset(examples, f"the recordings in {path.name}")


def _names(row: Row) -> list[str]:
    names = [cells.tidy(cell).casefold() for cell in row.cells]
    return [_ALIASES.get(name, name) for name in names]


def _is_header(row: Row) -> bool:
    return len(set(_names(row)) & set(COLUMNS)) >= 2


def _rows(source: Source) -> list[tuple[int, dict[str, str]]]:
    # Cells are only trimmed, since they name files.
    table = typed_tables.read(source, _is_header, tidy=str.strip)
    from_header = dropwhile(lambda row: not _is_header(row), table.rows if table else [])
    header = next(from_header, Row(0, []))
    names = _names(header)
    if missing := [name for name in COLUMNS[:3] if name not in names]:
        raise HomereachError(f"The index lacks these columns: {', '.join(missing)}.")
    if repeated := [name for name in COLUMNS if names.count(name) > 1]:
        raise HomereachError(f"The index has the column {repeated[0]} twice.")
    rows: dict[str, tuple[int, dict[str, str]]] = {}
    # Or "Ann" could be trained on while "ann" is held out.
    spellings: dict[tuple[str, str], str] = {}
    for line, values in from_header:
        given = dict(zip(names, values, strict=False))
        row = {name: given.get(name, "") for name in COLUMNS}
        if empty := [name for name in COLUMNS[:3] if not row[name]]:
            raise HomereachError(f"Line {line} has no {empty[0]}.")
        if _UNREADABLE.search("".join(row.values())):
            raise HomereachError(f"Line {line} has unreadable characters. Save it as CSV in UTF-8.")
        for name in ("subject", "exercise"):
            spelt = cells.tidy(row[name])
            row[name] = spellings.setdefault((name, spelt.casefold()), spelt)
        # A recording listed twice could be both trained and tested on.
        if (file := os.path.normpath(row["file"])) in rows:
            raise HomereachError(f"Line {line} repeats line {rows[file][0]}'s file.")
        rows[file] = line, row
        if len(rows) > MOST_RECORDINGS:
            raise HomereachError(f"The index is over the limit of {MOST_RECORDINGS} recordings.")
    if not rows:
        raise HomereachError("The index lists no recordings.")
    return list(rows.values())


def _example(folder: Path, line: int, row: dict[str, str]) -> Example:
    side, verdict = row["side"].casefold(), row["verdict"].casefold()
    if side not in _SIDES:
        raise HomereachError(f"Line {line}: the side must be left, right or empty.")
    if verdict not in ("", IMPROPER, *Verdict):
        raise HomereachError(
            f"Line {line}: the verdict must be {', '.join(Verdict)}, {IMPROPER} or empty."
        )
    if len(row["exercise"]) > LONGEST_NAME:
        raise HomereachError(f"Line {line}: the exercise has over {LONGEST_NAME} characters.")
    try:
        recording = read_recording(folder / row["file"])
    except HomereachError as error:
        raise HomereachError(f"Line {line}, {row['file']}: {error}") from None
    proper = verdict == Verdict.CORRECT if verdict else None
    return Example(row["file"], recording, row["subject"], row["exercise"], _SIDES[side], proper)
