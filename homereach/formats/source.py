"""A user's file: its bytes, and its text in whatever encoding it was saved."""

import codecs
import stat
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from homereach.motion.recording import UnusableRecordingError

MAX_FILE_BYTES = 256_000_000

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OPENING_BYTES = 512


@dataclass(frozen=True, eq=False)
class Source:
    name: str  # some vendors say only here what a file holds
    content: bytes

    @classmethod
    def from_path(cls, path: Path) -> Self:
        try:
            status = path.stat()
            if stat.S_ISDIR(status.st_mode):
                raise UnusableRecordingError("This is a folder. Name the files in it.")
            _require_size(status.st_size)
            with path.open("rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to ask for
        except OSError as error:
            raise UnusableRecordingError(f"The file cannot be read: {error.strerror}.") from None
        _require_size(len(content))
        return cls(path.name, content)

    @cached_property
    def text(self) -> str:
        """Numbers and column names are ASCII, so an unknown code page spoils only remarks."""
        text = self.content.decode(_encoding(self.content[:_OPENING_BYTES]), errors="replace")
        # A card pulled out too early leaves NULs, and old DOS programs end with Ctrl-Z.
        return text.lstrip("\ufeff").rstrip("\0\x1a")


def _require_size(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise UnusableRecordingError(
            f"The file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Split it into parts."
        )


def _encoding(opening: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if opening.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    even, odd = opening[0::2].count(0), opening[1::2].count(0)
    if abs(even - odd) > len(opening) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
