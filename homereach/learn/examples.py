"""Labelled recordings, and the index file that lists them."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from homereach.errors import HomereachError
from homereach.formats import read_recording
from homereach.formats.source import Source
from homereach.learn import windows
from homereach.learn.windows import Layout
from homereach.motion.recording import Recording
from homereach.motion.units import Floats
from homereach.motion.verdicts import Verdict

MOST_RECORDINGS, MOST_EXERCISES, LONGEST_NAME = 2000, 40, 60
COLUMNS = ("file", "subject", "exercise", "side", "verdict")  # the first three are required
IMPROPER = "improper"  # a verdict that does not say in what way

_ALIASES = {"person": "subject"}
_SIDES = {"": None, "left": "left", "l": "left", "right": "right", "r": "right"}


@dataclass(frozen=True, eq=False)
class Example:
    name: str  # by which a message points to it
    recording: Recording
    person: str
    exercise: str
    side: str | None = None
    proper: bool | None = None

    def stretches(self, layout: Layout) -> list[Floats]:
        even = windows.even_stretches(self.recording, layout)
        return [windows.as_right_arm(each, self.side) for each in even]


def shared_layout(examples: Sequence[Example]) -> Layout:
    layout = None
    for each in examples:
        try:
            own = Layout.of(each.recording)
        except HomereachError as error:
            raise HomereachError(f"{each.name}: {error}") from None
        layout = layout or own
        if not (layout.reads(each.recording) and own.groups == layout.groups):
            raise HomereachError(
                f"One model is for one kit, but {examples[0].name} is of {layout}, worn among "
                f"{len(layout.worn)}, and {each.name} of {own}, worn among {len(own.worn)}."
            )
    if layout is None:
        raise HomereachError("There are no recordings.")
    return layout


def read_index(path: Path) -> list[Example]:
    """Files are named from the index's own folder."""
    try:
        rows = _rows(Source.from_path(path).text)
        return [_example(path.parent, line, row) for line, row in rows]
    except (HomereachError, csv.Error) as error:
        raise HomereachError(f"{path}: {error}") from None


def _rows(text: str) -> list[tuple[int, dict[str, str]]]:
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
    filled = (cells for cells in reader if any(map(str.strip, cells)))
    names = [name.strip().casefold() for name in next(filled, [])]
    names = [name if name in COLUMNS else _ALIASES.get(name, name) for name in names]
    if missing := [name for name in COLUMNS[:3] if name not in names]:
        raise HomereachError(f"The index lacks these columns: {', '.join(missing)}.")
    if repeated := [name for name in COLUMNS if names.count(name) > 1]:
        raise HomereachError(f"The index has the column {repeated[0]} twice.")
    rows: dict[str, tuple[int, dict[str, str]]] = {}
    for cells in filled:
        row = dict.fromkeys(COLUMNS, "") | dict(zip(names, map(str.strip, cells), strict=False))
        if empty := [name for name in COLUMNS[:3] if not row[name]]:
            raise HomereachError(f"Line {reader.line_num} has no {empty[0]}.")
        # A recording listed twice could be both trained and tested on.
        if (file := str(Path(row["file"]))) in rows:
            raise HomereachError(f"Line {reader.line_num} repeats line {rows[file][0]}'s file.")
        rows[file] = reader.line_num, row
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
