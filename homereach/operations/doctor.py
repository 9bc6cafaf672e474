"""Checks of a running platform. Each says what it found, or raises what is wrong."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import redis
from sqlalchemy import func, select
from sqlalchemy.exc import SQLAlchemyError

from homereach.broker import accounts
from homereach.broker.client import Connection, Login
from homereach.errors import HomereachError
from homereach.operations import backlog
from homereach.settings import Settings
from homereach.store import migrations
from homereach.store.archive import Archive, named_files
from homereach.store.base import new_id
from homereach.store.database import Database
from homereach.store.tables import Device, Role, User
from homereach.times import utc_now

PATIENCE_S = 5
LONGEST_WAIT_S = 300
LEAST_FREE_BYTES = 2 << 30


@dataclass(frozen=True)
class Verdict:
    check: str
    ok: bool
    found: str


class Doctor:
    def __init__(self, settings: Settings, read_every_file: bool) -> None:
        self._settings, self._read_every_file = settings, read_every_file
        self._database = Database(settings.database_url.get_secret_value())
        self._archive = Archive(settings.archive_url)

    def verdicts(self) -> Iterator[Verdict]:
        checks: dict[str, Callable[[], str]] = {
            "Database": self._tables,
            "Redis": self._redis,
            "MQTT broker": self._broker,
            "Archive": self._files,
            "Disk": self._disk,
            "Work": self._work,
            "Admins": self._admins,
        }
        for name, check in checks.items():
            try:
                yield Verdict(name, True, check())
            except SQLAlchemyError:
                yield Verdict(name, False, "the database does not answer, or lacks its tables")
            except Exception as error:  # each store has errors of its own, and the rest must run
                yield Verdict(name, False, str(error) or type(error).__name__)

    def _tables(self) -> str:
        with self._database.reading() as tx:
            found = migrations.revision_of(tx.connection())
        if found != migrations.newest():
            raise HomereachError(f"it is at version {found}; run `homereach migrate`")
        return f"version {found}"

    def _redis(self) -> str:
        url = self._settings.redis_url.get_secret_value()
        with redis.from_url(url, socket_timeout=PATIENCE_S, socket_connect_timeout=PATIENCE_S) as r:
            r.ping()
        return "answers"

    def _broker(self) -> str:
        with Connection(Login.of_service(self._settings)) as connection:
            if not connection.ready.wait(PATIENCE_S):
                raise HomereachError("it is down, or refuses the services' password")
        if self._settings.mqtt_broker != "mosquitto":
            return "answers"
        with self._database.reading() as tx:
            devices = set(tx.scalars(select(Device.id).filter_by(revoked_at=None)))
        if lost := devices - accounts.user_names(self._settings):
            raise HomereachError(f"{len(lost)} devices have no account there; restore its accounts")
        return f"has the accounts of all {len(devices)} devices"

    def _files(self) -> str:
        self._archive.write_bytes(trial := f"doctor/{new_id()}", b"")
        self._archive.remove(trial)
        names, present = self._named(), self._archive.names()
        faulty = names - present
        if self._read_every_file:
            faulty |= {name for name in names & present if not self._archive.is_whole(name)}
        if faulty := faulty & self._named():  # others were replaced meanwhile
            raise HomereachError(f"{len(faulty)} files are missing or damaged, as {min(faulty)}")
        state = "whole" if self._read_every_file else "there"
        return f"can be written, and all {len(names)} files are {state}"

    def _named(self) -> set[str]:
        with self._database.reading() as tx:
            return named_files(tx.connection())

    def _disk(self) -> str:
        if "://" in self._settings.archive_url:
            return "not checked, as the archive is no folder"
        free_bytes = shutil.disk_usage(Path(self._settings.archive_url)).free
        found = f"{free_bytes / 2**30:.1f} GiB are free beside the archive"
        if free_bytes < LEAST_FREE_BYTES:
            raise HomereachError(f"only {found}")
        return found

    def _work(self) -> str:
        with self._database.reading() as tx:
            queues = backlog.queues(tx, utc_now())
        if failing := sorted(kind for kind, queue in queues.items() if queue.failing):
            raise HomereachError(f"some keeps failing ({', '.join(failing)}); see the logs")
        oldest_s = max((queue.oldest_s for queue in queues.values()), default=0)
        if oldest_s > LONGEST_WAIT_S:
            raise HomereachError(f"some has waited {oldest_s:.0f} s; do analytics and scoring run?")
        return f"the oldest has waited {oldest_s:.0f} s"

    def _admins(self) -> str:
        able = (User.role == Role.ADMIN, User.disabled_at.is_(None), User.username.is_not(None))
        with self._database.reading() as tx:
            if not (count := tx.scalar(select(func.count()).where(*able))):
                raise HomereachError("nobody can sign in; run `homereach add-clinic`")
        return f"{count} can sign in"
