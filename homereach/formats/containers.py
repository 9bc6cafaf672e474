"""The files in a folder or a zip archive, and the sheets of a workbook."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import Any

from homereach.formats.source import Source, naming_faults, require_size
from homereach.motion.recording import UnusableRecordingError

ZIP_MAGIC = b"PK\x03\x04"
MAX_MEMBERS = 200
MAX_WORKBOOK_BYTES = 100_000_000  # unpacked
_MOST_CELLS, _MOST_COLUMNS = 20_000_000, 1000
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it, or pack it as zip",
    b"%PDF": "a PDF document. Save the table as CSV",
}


def require_readable_kind(source: Source) -> None:
    for magic, advice in _UNREAD.items():
        if source.first_bytes.startswith(magic):
            raise UnusableRecordingError(f"The file is {advice}.")


def in_folder(folder: Path, limit_bytes: int) -> list[Source]:
    with naming_faults():
        paths = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    return _within_limits([Source(path.name, path) for path in paths], limit_bytes, "The folder")


def in_zip(source: Source, limit_bytes: int, held: ExitStack) -> list[Source]:
    """Its files, or a workbook's sheets as CSV. They can be read until `held` is closed."""
    with naming_faults():
        try:
            archive = held.enter_context(zipfile.ZipFile(held.enter_context(source.open())))
        except ValueError:
            raise zipfile.BadZipFile from None
    entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
    if any(entry.flag_bits & 1 for entry in entries):
        raise UnusableRecordingError("The zip archive has a password. Unpack it first.")
    if "xl/workbook.xml" in archive.namelist():
        unpacked_bytes = sum(entry.file_size for entry in entries)
        require_size(unpacked_bytes, min(limit_bytes, MAX_WORKBOOK_BYTES), "Unpacked, the workbook")
        return _sheets(source)
    if "mimetype" in archive.namelist():
        raise UnusableRecordingError("The file is an OpenDocument. Save it as xlsx or CSV.")
    named = ((PurePosixPath(entry.filename.replace("\\", "/")).name, entry) for entry in entries)
    members = [Source(name, (archive, entry)) for name, entry in named if not name.startswith(".")]
    return _within_limits(members, limit_bytes, "Unpacked, the zip archive")


def _within_limits(members: list[Source], limit_bytes: int, what: str) -> list[Source]:
    if len(members) > MAX_MEMBERS:
        raise UnusableRecordingError(f"{what} is over the limit of {MAX_MEMBERS} files.")
    require_size(sum(member.size_bytes for member in members), limit_bytes, what)
    return members


def _sheets(source: Source) -> list[Source]:
    import openpyxl  # slow to import

    try:
        with source.open() as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = [Source(sheet.title, _as_csv(sheet)) for sheet in shown[:MAX_MEMBERS]]
    except UnusableRecordingError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise UnusableRecordingError("The workbook is damaged. Save the table as CSV.") from None
    sheets = [sheet for sheet in sheets if sheet.opening.strip('\t\n"')]
    return [Source(source.name, sheets[0].place)] if len(sheets) == 1 else sheets


def _as_csv(sheet: Any) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(_rows(sheet))
    return text.getvalue().encode(errors="replace")


def _rows(sheet: Any) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        if (cells := cells + len(row) + 1) > _MOST_CELLS:
            raise UnusableRecordingError(f"The sheet is over the limit of {_MOST_CELLS:,} cells.")
        yield list(row[:_MOST_COLUMNS])
