"""Database, archive and the broker's accounts, as one folder that is whole at every moment.

A backup into the folder of an earlier one copies only the archive's new files. The manifest is
replaced last, and only then does anything go that the earlier one needed.
"""

import fcntl
import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from homereach.errors import HomereachError
from homereach.operations import dumps
from homereach.private_files import write_private
from homereach.store import migrations
from homereach.store.archive import Archive, named_files
from homereach.store.base import new_id
from homereach.store.database import Database
from homereach.times import utc_now

MANIFEST, _ARCHIVE, _ACCOUNTS, _LOCK = "manifest.json", "archive", "accounts.json", "backup.lock"
_TRIES = 5


class Manifest(BaseModel):
    format: Literal[1] = 1
    made_at: datetime
    dialect: str
    revision: str
    folder: str
    sha256: dict[str, str]  # of that folder's files
    archive: list[str]  # each name holds its own checksum
    lost: list[str]  # named by the database, but missing or damaged already


def make(database: Database, archive: Archive, folder: Path, accounts: Path | None) -> Manifest:
    with _locked(folder):
        kept, lost = Archive(str(folder / _ARCHIVE)), set[str]()
        for tries_left in reversed(range(_TRIES)):
            (part := folder / f"database-{new_id()}").mkdir()
            with dumps.dumping(database, part) as moment:
                revision, names = migrations.revision_of(moment), named_files(moment)
                lost_before, lost = lost, {name for name in names if not _copy(name, archive, kept)}
            # A late packet replaces a file, so one that has gone calls for a later moment.
            if lost <= lost_before or not tries_left:
                break
        if accounts:  # after the database, so that each of its devices has an account
            (part / _ACCOUNTS).write_text(json.dumps(_all_admitted(accounts)))
        manifest = Manifest(
            made_at=utc_now(),
            dialect=database.engine.dialect.name,
            revision=str(revision),
            folder=part.name,
            sha256={file.name: _sha256(file) for file in part.iterdir()},
            archive=sorted(names - lost),
            lost=sorted(lost),
        )
        os.sync()
        write_private(folder / MANIFEST, manifest.model_dump_json(indent=1).encode())
        (folder / MANIFEST).chmod(0o644)  # like the rest: the folder above keeps others out
        os.sync()
        for earlier in set(folder.glob("database-*")) - {part}:
            shutil.rmtree(earlier)
        for name in kept.names() - names:
            kept.remove(name)
    return manifest


def restore(database: Database, archive: Archive, folder: Path, accounts: Path | None) -> Manifest:
    manifest, kept = _checked(folder, database), Archive(str(folder / _ARCHIVE))
    dumps.check_empty(database)
    if damaged := [name for name in manifest.archive if not _copy(name, kept, archive)]:
        raise HomereachError(f"the backup lacks a whole copy of {damaged[0]}")
    if accounts and _ACCOUNTS in manifest.sha256:
        write_private(accounts, (folder / manifest.folder / _ACCOUNTS).read_bytes())
    dumps.load(database, folder / manifest.folder, manifest.revision)
    migrations.upgrade(database)
    return manifest


def _all_admitted(accounts: Path) -> object:
    """The backup's database may not know that a device is shut out, and would never let it in."""
    content = json.loads(accounts.read_bytes())
    for client in content.get("clients", ()):
        client.pop("disabled", None)
    return content


def _checked(folder: Path, database: Database) -> Manifest:
    try:
        manifest = Manifest.model_validate_json((folder / MANIFEST).read_bytes())
    except (FileNotFoundError, ValidationError):
        raise HomereachError(f"{folder} holds no backup that this version can read") from None
    if manifest.dialect != database.engine.dialect.name:
        raise HomereachError(f"a backup of {manifest.dialect} goes only into {manifest.dialect}")
    for name, sha256 in manifest.sha256.items():
        file = folder / manifest.folder / name
        if not file.is_file() or _sha256(file) != sha256:
            raise HomereachError(f"{file} is missing or damaged")
    return manifest


def _copy(name: str, source: Archive, target: Archive) -> bool:
    if target.is_whole(name):
        return True
    content = source.whole_bytes(name)
    if content is not None:
        target.remove(name)
        target.write_bytes(name, content)
    return content is not None


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.mkdir(0o700, parents=True, exist_ok=True)
    if any(folder.iterdir()) and not (folder / _LOCK).exists():
        raise HomereachError(f"{folder} holds something else; give an empty folder")
    with (folder / _LOCK).open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise HomereachError(f"another backup is being made in {folder}") from None
        yield


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
