"""The sample archive: Parquet files that are written once, in a folder or any fsspec store."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import fsspec
from fsspec.implementations.local import LocalFileSystem

from homereach.store import archive_format
from homereach.store.base import new_id
from homereach.store.inbox import Received


class DamagedArchiveError(OSError):
    """A file no longer holds what was written to it."""


class Archive:
    def __init__(self, url: str) -> None:
        self._files, self._root = fsspec.url_to_fs(url)

    def write(self, folder: str, packets: Sequence[Received]) -> str:
        """Returns the file's name, which ends in a checksum, once the file is safe."""
        content = archive_format.encode(packets)
        name = f"{folder}/{new_id()}-{_checksum(content)}.parquet"
        if isinstance(self._files, LocalFileSystem):
            _write_durably(Path(self._root), name, content)
        else:
            self._files.pipe_file(self._path(name), content)
        return name

    def read(self, name: str) -> list[Received]:
        content = self.read_bytes(name)
        if not name.endswith(f"-{_checksum(content)}.parquet"):
            raise DamagedArchiveError(f"{name} does not match its checksum")
        return archive_format.decode(content)

    def read_bytes(self, name: str) -> bytes:
        content: bytes = self._files.cat_file(self._path(name))
        return content

    def remove_patient(self, patient_id: str) -> None:
        """Their folder of each kind, so that spare files which nothing names go as well."""
        self._files.invalidate_cache()
        kinds = self._files.ls(self._root, detail=False) if self._files.exists(self._root) else []
        for folder in (f"{kind}/{patient_id}" for kind in kinds):
            # Not by `rm`, which in some stores takes a path for a pattern.
            for path in self._files.find(folder):
                with suppress(FileNotFoundError):
                    self._files.rm_file(path)
            with suppress(OSError):  # an object store has no folders
                self._files.rmdir(folder)

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            self._files.rm_file(self._path(name))

    def _path(self, name: str) -> str:
        return f"{self._root}/{name}"


def _checksum(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=8).hexdigest()


def _write_durably(root: Path, name: str, content: bytes) -> None:
    """The inbox rows go next, so the file and each folder above it must survive a power cut."""
    path = root / name
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    for folder in Path(name).parents:
        descriptor = os.open(root / folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
