"""What every long-running process does alike: read settings, log, say it is ready, and stop."""

import signal
import sys
import threading
from collections.abc import Callable
from functools import cache

from prometheus_client import start_http_server

from homereach.errors import HomereachError
from homereach.operations import logs
from homereach.settings import Settings


def run(serve: Callable[[Settings, threading.Event], None]) -> None:
    """Call `serve`, which should return soon after the event is set."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    try:
        settings = Settings.from_environment()
        logs.set_up(settings.log_level, settings.log_format == "json")
        serve(settings, stop)
    except HomereachError as error:
        sys.exit(f"homereach: {error}")


def announce_ready(settings: Settings) -> None:
    if settings.ready_file:
        settings.ready_file.touch()
    if settings.metrics_port:
        _serve_metrics(settings.api_host, settings.metrics_port)


@cache
def _serve_metrics(host: str, port: int) -> None:
    """Only once the service is ready, so that this is its health check as well."""
    start_http_server(port, host)
