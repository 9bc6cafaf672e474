"""A demo patient's place in the platform, made once and through the API."""

import json
import ssl
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import httpx

from homereach.broker.client import Login
from homereach.local.data_dir import Access
from homereach.private_files import write_private
from homereach.protocol.messages import Cue

Side = Literal["left", "right"]

LOOK_EVERY_S = 0.5
ASK_IF_ERASED_EVERY_S = 10
# The API is plain HTTP on this machine, and loading certificates for each client is slow.
_NO_TRUST = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


class StoppedError(Exception):
    """The demo is being stopped. What was not finished is taken up at the next start."""


@dataclass(frozen=True)
class Person:
    name: str
    side: Side
    time_zone: str


def say_shown(person: Person, cue: Cue) -> None:
    print(f'The simulated wearable of {person.name} shows: "{cue.text}"', flush=True)


def client(access: Access) -> httpx.Client:
    return httpx.Client(
        base_url=f"{access.api_url}/api/v1",
        headers={"Authorization": f"Bearer {access.token}"},
        timeout=60,
        trust_env=False,
        verify=_NO_TRUST,
    )


class Enrolment:
    def __init__(
        self,
        person: Person,
        kind: str,
        access: Access,
        folder: Path,
        stop: threading.Event,
        before: "Enrolment | None",
    ) -> None:
        self.folder, self.stop = folder / person.name, stop
        self._before, self._had_its_turn = before, False
        self._asked_at = 0.0
        self.folder.mkdir(parents=True, exist_ok=True)
        self._api = client(access)
        kept = self.folder / "device.json"
        if not kept.exists():
            write_private(kept, json.dumps(self._register(person, kind)).encode())
        device = json.loads(kept.read_bytes())
        self._patient = f"/patients/{device['patient_id']}"
        self.login = Login(
            access.mqtt_host, access.mqtt_port, device["mqtt_username"], device["mqtt_password"]
        )

    def call(self, method: str, below_patient: str, **body: object) -> Any:
        try:
            return self.request(method, f"{self._patient}/{below_patient}", **body)
        except httpx.HTTPStatusError:
            self._rest_if_erased()
            raise

    def once(self, name: str, step: Callable[[], object]) -> None:
        """Marked before it is done, since a part of a history is better than one twice over."""
        if self.stop.is_set():
            raise StoppedError
        if not (mark := self.folder / f"{name}.done").exists():
            mark.touch()
            step()

    @contextmanager
    def its_turn(self) -> Iterator[None]:
        """One history at a time, so that the first patient's is on screen soon."""
        self.wait_until(lambda: self._before is None or self._before._had_its_turn)
        yield
        self._had_its_turn = True

    def wait_until(self, holds: Callable[[], object]) -> None:
        while not holds():
            self.wait(LOOK_EVERY_S)

    def wait(self, seconds: float) -> None:
        if self.stop.wait(seconds):
            raise StoppedError
        if time.monotonic() > self._asked_at + ASK_IF_ERASED_EVERY_S:
            self._rest_if_erased()

    def _rest_if_erased(self) -> None:
        """Someone who tries out erasure must not bring the other wearables down."""
        self._asked_at = time.monotonic()
        with suppress(httpx.TransportError):
            if self._api.get(self._patient).status_code == httpx.codes.NOT_FOUND:
                self._had_its_turn = True
                self.stop.wait()
                raise StoppedError

    def _register(self, person: Person, kind: str) -> Any:
        known = [p for p in self.request("GET", "/patients")["items"] if p["simulated"]]
        about = {"name": person.name, "affected_side": person.side, "time_zone": person.time_zone}
        patient = next((p for p in known if p["name"] == person.name), None)
        patient = patient or self.request("POST", "/patients", **about, simulated=True)
        return self.request("POST", "/devices", kind=kind, patient_id=patient["id"])

    def request(self, method: str, path: str, **body: object) -> Any:
        return call_api(self._api, method, path, **body)


def call_api(api: httpx.Client, method: str, path: str, **body: object) -> Any:
    answer = api.request(method, path, json=body or None).raise_for_status()
    return answer.json() if answer.content else None
