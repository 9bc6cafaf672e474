"""A user's file: its bytes, and its text in whatever encoding it was saved."""

import codecs
import io
import lzma
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Self

from homereach.motion.recording import UnusableRecordingError

MAX_FILE_BYTES = 256_000_000  # of a file that is held in memory
MAX_STREAMED_BYTES = 8_000_000_000

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OPENING_BYTES = 512
_OPENING_CHARACTERS = 200_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError)


@dataclass(frozen=True, eq=False)
class Source:
    name: str  # some vendors say only here what a file holds
    place: bytes | Path | tuple[zipfile.ZipFile, zipfile.ZipInfo]

    @classmethod
    def from_path(cls, path: Path) -> Self:
        with naming_faults():
            mode = path.stat().st_mode
            if stat.S_ISDIR(mode):
                raise UnusableRecordingError("This is a folder. Name the files in it.")
            if stat.S_ISREG(mode):
                return cls(path.name, path)
            with path.open("rb") as pipe:  # which can be read only once
                content = pipe.read(MAX_FILE_BYTES + 1)
        require_size(len(content), MAX_FILE_BYTES)
        return cls(path.name, content)

    @cached_property
    def size_bytes(self) -> int:
        if isinstance(self.place, Path):
            with naming_faults():
                return self.place.stat().st_size
        return len(self.place) if isinstance(self.place, bytes) else self.place[1].file_size

    def open(self) -> IO[bytes]:
        """Use it within `naming_faults`."""
        if isinstance(self.place, Path):
            return self.place.open("rb")
        if isinstance(self.place, bytes):
            return io.BytesIO(self.place)
        try:
            return self.place[0].open(self.place[1])
        except ValueError:
            raise zipfile.BadZipFile from None

    def as_text(self, file: IO[bytes]) -> io.TextIOWrapper:
        """Numbers and column names are ASCII, so an unknown code page spoils only remarks."""
        return io.TextIOWrapper(file, _encoding(self.first_bytes), errors="replace")

    @cached_property
    def first_bytes(self) -> bytes:
        with naming_faults(), self.open() as file:
            return file.read(_OPENING_BYTES)

    @cached_property
    def opening(self) -> str:
        """The first lines, which are enough to tell a format by."""
        with naming_faults(), self.as_text(self.open()) as file:
            text = file.read(_OPENING_CHARACTERS) + file.readline(_OPENING_CHARACTERS)
        return without_padding(text)

    @cached_property
    def text(self) -> str:
        require_size(self.size_bytes, MAX_FILE_BYTES)
        with naming_faults(), self.as_text(self.open()) as file:
            return without_padding(file.read())


def without_padding(text: str) -> str:
    """A card pulled out too early leaves NULs, and old DOS programs end with Ctrl-Z."""
    return text.lstrip("\ufeff").rstrip("\0\x1a")


@contextmanager
def naming_faults() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise UnusableRecordingError("The zip archive is damaged or cut short.") from None
    except OSError as error:
        cause = error.strerror or "it is damaged"
        raise UnusableRecordingError(f"The file cannot be read: {cause}.") from None


def require_size(size_bytes: int, limit_bytes: int, what: str = "The file") -> None:
    if size_bytes > limit_bytes:
        raise UnusableRecordingError(
            f"{what} is over the limit of {limit_bytes // 10**6:,} MB. Split it into parts."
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
