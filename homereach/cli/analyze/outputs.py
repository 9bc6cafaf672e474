"""Where results are written, so that no input and no other result is lost."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from homereach.errors import HomereachError

if TYPE_CHECKING:
    from homereach.motion.units import Floats


class Outputs:
    """Names each result `<stem><suffix>`, or `<stem>-2<suffix>` and so on where that is taken."""

    def __init__(self, folder: Path, files: Sequence[Path], also_read: Iterable[Path] = ()) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HomereachError(f"The folder {folder} cannot be made: {error.strerror}.") from None
        self._folder = folder
        self._inputs = {_identity(file) for file in (*files, *also_read)} - {None}
        # Names are compared as on macOS and Windows, where letter case does not tell them apart.
        self._stems = {file.stem.casefold() for file in files}
        self._owners: dict[str, Path] = {}

    def path_for(self, file: Path, suffix: str) -> Path:
        numbered = (f"{file.stem}-{number}" for number in count(2))
        spare = (stem for stem in numbered if stem.casefold() not in self._stems)
        path = self._folder / f"{file.stem}{suffix}"
        while not self._claim(path, file):
            path = self._folder / f"{next(spare)}{suffix}"
        return path

    def _claim(self, path: Path, file: Path) -> bool:
        if _identity(path) in self._inputs or _holds_raw_samples(path):
            return False
        return self._owners.setdefault(path.name.casefold(), file) == file


def write_table(path: Path, columns: "Mapping[str, Floats]") -> None:
    """A CSV file of numbers to six decimals, with `nan` where there is none."""
    import numpy as np

    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(columns)
    with replacing(path) as file:
        file.write(header.getvalue().encode())
        np.savetxt(file, np.column_stack(list(columns.values())), fmt="%.6f", delimiter=",")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the path only once it is whole."""
    unfinished = path.with_name(f".homereach-{os.getpid()}.part")
    try:
        with unfinished.open("wb") as file:
            yield file
        unfinished.replace(path)
    except OSError as error:
        raise HomereachError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            unfinished.unlink()


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for every name of a file, through links too."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _holds_raw_samples(path: Path) -> bool:
    """An earlier result may be replaced, but not a recording that happens to have its name."""
    try:
        if path.suffix != ".csv" or not path.is_file():
            return False
        with path.open("rb") as file:
            return b"acc_x" in file.read(4096).replace(b"\0", b"").lower()
    except OSError:
        return False
