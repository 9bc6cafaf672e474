"""Bringing the platform up, and keeping it up until it is stopped."""

import signal
import threading
from contextlib import suppress
from pathlib import Path

from homereach.broker import accounts
from homereach.errors import HomereachError
from homereach.local import first_accounts, ports
from homereach.local.data_dir import Access, DataDir, Installation
from homereach.local.parts import Parts
from homereach.local.supervisor import Supervisor
from homereach.settings import Settings
from homereach.store import migrations
from homereach.store.database import Database

USUAL_DASHBOARD_PORT = 8501


def run(path: Path, dashboard_port: int | None, *, demo: bool) -> None:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    data = DataDir(path)
    with data.lock() as lock, Supervisor(data.logs, lock, _say) as supervisor:
        data.access.unlink(missing_ok=True)
        installation = data.read_installation()
        installation.ports = _choose_ports(installation.ports, dashboard_port, demo=demo)
        _say(f"Starting Homereach on {data.path}")
        parts = Parts(data, installation, embedded_only=demo)
        settings = parts.checked_settings()
        _prepare_database(settings, installation, demo=demo)
        data.write_installation(installation)
        accounts.allow_services(settings)
        supervisor.start(parts.carriers())
        supervisor.start([*parts.services(), parts.dashboard()])
        if demo:
            supervisor.start([parts.wearables()])
        supervisor.wait_until_ready(stop)
        if stop.is_set():
            return
        access = _access(parts, settings, installation)
        data.write_access(access)
        try:
            _announce(access, data)
            supervisor.keep_running(stop)
            _say("Stopping. The data stays.")
        finally:
            data.access.unlink(missing_ok=True)


def _choose_ports(
    earlier: dict[str, int], dashboard_port: int | None, *, demo: bool
) -> dict[str, int]:
    if dashboard_port and not ports.is_free(dashboard_port):
        raise HomereachError(
            f"port {dashboard_port} is taken or not allowed; give another, or leave --port out"
        )
    wanted = {"dashboard": USUAL_DASHBOARD_PORT} | earlier
    if dashboard_port:
        wanted["dashboard"] = dashboard_port
    chosen: dict[str, int] = {}
    for name in ("dashboard", "api", "mqtt", "valkey", *(["mail"] if demo else [])):
        chosen[name] = ports.free_port(wanted.get(name), other_than=chosen.values())
        if wanted.get(name, chosen[name]) != chosen[name]:
            _say(f"Port {wanted[name]} is taken, so {name} moves to {chosen[name]}.")
    return chosen


def _prepare_database(settings: Settings, installation: Installation, *, demo: bool) -> None:
    database = Database(settings.database_url.get_secret_value())
    migrations.upgrade(database)
    first_accounts.prepare(database, installation, "Demo clinic" if demo else "My clinic")
    database.engine.dispose()


def _access(parts: Parts, settings: Settings, installation: Installation) -> Access:
    return Access(
        api_url=parts.api_url,
        dashboard_url=parts.dashboard_url,
        mqtt_host=settings.mqtt_host,
        mqtt_port=settings.mqtt_port,
        token=installation.token,
        username=installation.username,
        password=installation.password,
    )


def _announce(access: Access, data: DataDir) -> None:
    _say(
        f"""
Homereach is ready. It is not a certified medical device.

  Dashboard  {access.dashboard_url}
  User name  {access.username}
  Password   {access.password or "as it was chosen (see `homereach reset-password`)"}

  API        {access.api_url}/api/v1/openapi.json
  MQTT       {access.mqtt_host}:{access.mqtt_port}
  Token      in {data.access}

Press Ctrl-C to stop.
"""
    )


def _say(text: str) -> None:
    with suppress(OSError):  # a closed terminal must not take the platform down untidily
        print(text, flush=True)
