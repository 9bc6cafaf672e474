import gc
import json
import logging
import threading

import waitress
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from homereach import service
from homereach.errors import HomereachError
from homereach.settings import Settings
from homereach_api.app import create_app
from homereach_api.packets import MAX_BODY_BYTES

THREADS = 8


class _JsonErrorTask(ErrorTask):  # type: ignore[misc]
    """What the server refuses before the application sees it has the same form as the rest."""

    def execute(self) -> None:
        error = self.request.error
        too_large = f"The body is over the limit of {MAX_BODY_BYTES >> 20} MiB."
        message = too_large if error.code == 413 else f"{error.reason}: {error.body}"
        body = json.dumps({"error": message}).encode()
        self.status = f"{error.code} {error.reason}"
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


def serve(settings: Settings, stop: threading.Event) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    HTTPChannel.error_task_class = _JsonErrorTask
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
    gc.freeze()  # or each full collection would stall a request to walk the imported modules
    threading.Thread(target=server.run, daemon=True).start()
    service.announce_ready(settings)
    stop.wait()
    server.task_dispatcher.shutdown()


if __name__ == "__main__":
    service.run(serve)
