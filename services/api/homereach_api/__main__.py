import logging
import threading

import waitress

from homereach import service
from homereach.errors import HomereachError
from homereach.settings import Settings
from homereach_api.app import MAX_BODY_BYTES, create_app

THREADS = 8


def serve(settings: Settings, stop: threading.Event) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = waitress.create_server(
            create_app(settings),
            host=settings.api_host,
            port=settings.api_port,
            threads=THREADS,
            # Above the application's own limit, whose refusal names it.
            max_request_body_size=4 * MAX_BODY_BYTES,
        )
    except OSError as error:
        raise HomereachError(f"cannot listen on port {settings.api_port}: {error}") from None
    threading.Thread(target=server.run, daemon=True).start()
    service.announce_ready(settings)
    stop.wait()
    server.task_dispatcher.shutdown()


if __name__ == "__main__":
    service.run(serve)
