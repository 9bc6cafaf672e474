"""The folder in which one installation keeps everything."""

import fcntl
import time
from pathlib import Path
from typing import IO
from urllib.parse import quote

from pydantic import BaseModel, Field, ValidationError

from homereach.errors import HomereachError
from homereach.private_files import write_private
from homereach.store.credentials import new_secret

LOCK_WAIT_S = 3  # for the processes of a killed run to be cleared away


class Installation(BaseModel):
    """What stays the same from one start to the next, so that devices and programs carry on."""

    ports: dict[str, int] = {}
    mqtt_password: str = Field(default_factory=new_secret)
    valkey_password: str = Field(default_factory=new_secret)
    username: str = "admin"
    # The one made up at the first start, for as long as the admin keeps it.
    password: str | None = None
    token: str = ""


class Access(BaseModel):
    """`access.json`, which is there while the platform is ready."""

    api_url: str
    dashboard_url: str
    mqtt_host: str
    mqtt_port: int
    token: str
    username: str
    password: str | None


class DataDir:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        self.database_url = f"sqlite:///{quote(str(self.path / 'homereach.sqlite'))}"
        self.archive = self.path / "archive"
        self.logs = self.path / "logs"
        self.run = self.path / "run"
        self.access = self.path / "access.json"
        self._installation = self.path / "installation.json"

    def make_folders(self) -> None:
        try:
            for folder in (self.path, self.archive, self.logs, self.run):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            (self.run / "lock").touch()
        except OSError as error:
            raise HomereachError(f"cannot keep data in {self.path}: {error.strerror}") from None

    def lock(self) -> IO[bytes]:
        """Held until every process that has this file open is gone."""
        self.make_folders()
        lock = (self.run / "lock").open("wb")
        deadline = time.monotonic() + LOCK_WAIT_S
        while time.monotonic() < deadline:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(0.05)
            else:
                return lock
        lock.close()
        raise HomereachError(f"Homereach is already running on {self.path}")

    def read_installation(self) -> Installation:
        try:
            return Installation.model_validate_json(self._installation.read_bytes())
        except FileNotFoundError:
            return Installation()
        except ValidationError:
            raise HomereachError(
                f"{self._installation} is damaged. Remove it to get new ports and a new token;"
                " the data stays."
            ) from None

    def write_installation(self, installation: Installation) -> None:
        write_private(self._installation, installation.model_dump_json(indent=2).encode())

    def write_access(self, access: Access) -> None:
        write_private(self.access, access.model_dump_json(indent=2).encode())
