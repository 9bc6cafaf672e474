"""What every long-running process does alike: read settings, log, say it is ready, and stop."""

import logging
import signal
import sys
import threading
from collections.abc import Callable

from homereach.errors import HomereachError
from homereach.settings import Settings


def run(serve: Callable[[Settings, threading.Event], None]) -> None:
    """Call `serve`, which should return soon after the event is set."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    try:
        settings = Settings.from_environment()
        logging.basicConfig(
            level=settings.log_level, format="%(asctime)s %(levelname)s %(name)s: %(message)s"
        )
        serve(settings, stop)
    except HomereachError as error:
        sys.exit(f"homereach: {error}")


def announce_ready(settings: Settings) -> None:
    if settings.ready_file:
        settings.ready_file.touch()
