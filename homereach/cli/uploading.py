"""The work of `homereach import`. It goes through the API, which checks and audits it."""

import hashlib
import json
import shutil
import threading
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import httpx

from homereach import api_client
from homereach.api_client import PREFIX
from homereach.cli.progress_bars import progress_bar
from homereach.errors import HomereachError
from homereach.formats import containers
from homereach.formats.source import MAX_STREAMED_BYTES, Source, naming_faults, require_size

_PART_BYTES = 1 << 20
_SENDING_SHARE = 0.2  # of the bar; the rest is the server's reading
_LOOK_EVERY_S = 1.0
_FLAGS = {"rate_hz": "--rate", "clock_zone": "--clock-zone", "kind": "--as"}


@contextmanager
def connected(data_dir: Path | None, api_url: str | None) -> Iterator[httpx.Client]:
    if (data_dir is None) == (api_url is None):
        raise HomereachError("Say where the platform is, with either --data-dir or --api.")
    token = None
    if data_dir:
        try:
            access = json.loads((data_dir / "access.json").read_bytes())
            api_url, token = access["api_url"], access["token"]
        except (OSError, ValueError, KeyError):
            raise HomereachError(f"No platform is running in {data_dir}.") from None
    with api_client.connected(str(api_url), token) as client:
        yield client


def patient_id(client: httpx.Client, id_or_name: str) -> str:
    path, found = f"{PREFIX}/patients?limit=500", []
    while path:
        page = _answer(client.get(path))
        for patient in page["items"]:
            if id_or_name.strip().casefold() in (patient["id"], patient["name"].casefold()):
                found.append(str(patient["id"]))
        path = page["next"]
    if len(found) > 1:
        raise HomereachError(f"Several patients have that name. Give an id: {', '.join(found)}.")
    if not found:
        raise HomereachError(f"No patient that this token may see is called {id_or_name!r}.")
    return found[0]


def upload(
    client: httpx.Client, patient: str, path: Path, query: Mapping[str, Any]
) -> dict[str, Any]:
    route, digest = f"{PREFIX}/patients/{patient}/imports", hashlib.sha256()
    with (
        _as_one_file(path) as source,
        progress_bar(path.name) as show,
        api_client.naming_failures(),
    ):
        require_size(source.size_bytes, MAX_STREAMED_BYTES)
        answered = threading.Event()

        def parts() -> Iterator[bytes]:
            with naming_faults(), source.open() as file:
                while part := file.read(_PART_BYTES):
                    digest.update(part)
                    show(_SENDING_SHARE * file.tell() / source.size_bytes)
                    yield part
            watched = client, route, digest.hexdigest(), show, answered
            threading.Thread(target=_watch, args=watched, daemon=True).start()

        name = quote(source.name, errors="replace")
        headers = {"Content-Length": str(source.size_bytes), "X-File-Name": name}
        patience = httpx.Timeout(60, read=None)  # a week takes minutes to read
        try:
            return _answer(
                client.post(route, params=query, content=parts(), headers=headers, timeout=patience)
            )
        finally:
            answered.set()


def _watch(
    client: httpx.Client,
    route: str,
    sha256: str,
    show: Callable[[float], None],
    answered: threading.Event,
) -> None:
    while not answered.wait(_LOOK_EVERY_S):
        with suppress(httpx.HTTPError, HomereachError, RuntimeError):  # only the bar depends on it
            for each in _answer(client.get(route))["items"]:
                if each["sha256"] == sha256:
                    show(_SENDING_SHARE + (1 - _SENDING_SHARE) * each["share_read"])


@contextmanager
def _as_one_file(path: Path) -> Iterator[Source]:
    """A folder goes as a zip without dates, so that it is the same file each time."""
    with ExitStack() as held:
        with naming_faults():
            if path.is_dir():
                members = containers.in_folder(path, MAX_STREAMED_BYTES)
                path = Path(held.enter_context(TemporaryDirectory()), "folder.zip")
                with zipfile.ZipFile(path, "w") as archive:
                    for member in members:
                        entry = zipfile.ZipInfo(member.name.encode(errors="replace").decode())
                        with (
                            member.open() as file,
                            archive.open(entry, "w", force_zip64=True) as to,
                        ):
                            shutil.copyfileobj(file, to)
        yield Source.from_path(path)


def _answer(response: httpx.Response) -> dict[str, Any]:
    answer = api_client.json_of(response)
    if response.is_success:
        return answer
    faults = (f"{_FLAGS.get(f, '--' + f)}: {text}" for f, text in answer.get("fields", {}).items())
    raise HomereachError(" ".join(faults) or answer.get("error", response.reason_phrase))
