"""The sample archive: Parquet files that are written once, in a folder or any fsspec store."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import fsspec
from fsspec.implementations.local import LocalFileSystem
from sqlalchemy import Connection, select

from homereach.store import archive_format
from homereach.store.base import new_id
from homereach.store.inbox import Received
from homereach.store.tables import ExerciseSession, StreamFile


class DamagedArchiveError(OSError):
    """A file no longer holds what was written to it."""


class Archive:
    def __init__(self, url: str) -> None:
        self._url, self._root = url, fsspec.url_to_fs(url)[1]

    @property
    def _files(self) -> Any:
        """fsspec keeps one for each process. That of S3 cannot be used after a fork."""
        return fsspec.url_to_fs(self._url, use_listings_cache=False)[0]

    def write(self, folder: str, packets: Sequence[Received]) -> str:
        """Returns the file's name, which ends in a checksum, once the file is safe."""
        content = archive_format.encode(packets)
        name = f"{folder}/{new_id()}-{_checksum(content)}.parquet"
        self.write_bytes(name, content)
        return name

    def write_bytes(self, name: str, content: bytes) -> None:
        if isinstance(self._files, LocalFileSystem):
            _write_durably(Path(self._root), name, content)
        else:
            self._files.pipe_file(self._path(name), content)

    def read(self, name: str) -> list[Received]:
        content = self.read_bytes(name)
        if not _matches(name, content):
            raise DamagedArchiveError(f"{name} does not match its checksum")
        return archive_format.decode(content)

    def read_bytes(self, name: str) -> bytes:
        content: bytes = self._files.cat_file(self._path(name))
        return content

    def whole_bytes(self, name: str) -> bytes | None:
        """None if the file is missing or damaged."""
        try:
            content = self.read_bytes(name)
        except FileNotFoundError:
            return None
        return content if _matches(name, content) else None

    def is_whole(self, name: str) -> bool:
        return self.whole_bytes(name) is not None

    def names(self) -> set[str]:
        root = f"{self._root.rstrip('/')}/"
        return {path.removeprefix(root) for path in self._files.find(self._root)}

    def remove_patient(self, patient_id: str) -> None:
        """Their folder of each kind, so that spare files which nothing names go as well."""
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


def named_files(connection: Connection) -> set[str]:
    """All that the database names."""
    of_sessions = select(ExerciseSession.archive_file)
    return set(filter(None, connection.scalars(of_sessions.union(select(StreamFile.name)))))


def _matches(name: str, content: bytes) -> bool:
    return name.endswith(f"-{_checksum(content)}.parquet")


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
