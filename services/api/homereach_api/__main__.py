import copy
import gc
import json
import logging
import threading
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import waitress
from sqlalchemy.exc import SQLAlchemyError
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import ErrorTask

from homereach import service
from homereach.errors import HomereachError
from homereach.formats.source import MAX_STREAMED_BYTES
from homereach.settings import Settings
from homereach.store import credentials
from homereach.store.database import Database
from homereach.times import utc_now
from homereach_api.app import create_app
from homereach_api.imports import upload
from homereach_api.packets import MAX_BODY_BYTES

WORKING_THREADS = 8
CONNECTIONS_A_STREAM = 3  # its own, and those on which the same phone sends and asks
OTHER_CONNECTIONS = 100


def _few_at_a_time(app: WSGIApplication) -> WSGIApplication:
    """Each event stream has a thread, which gives up its turn once its headers are made.

    So streams take no turn from other requests, and those never outnumber the database's pool.
    """
    turns = threading.Semaphore(WORKING_THREADS)

    def in_turn(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with turns:
            return app(environ, start_response)

    return in_turn


class _JsonErrorTask(ErrorTask):  # type: ignore[misc]
    """What the server refuses before the application sees it has the same form as the rest."""

    def execute(self) -> None:
        error = self.request.error
        too_large = f"The body is over the limit of {MAX_BODY_BYTES >> 20} MiB."
        if self.request.adj.max_request_body_size > MAX_STREAMED_BYTES:
            too_large = upload.TOO_LARGE
        message = too_large if error.code == 413 else f"{error.reason}: {error.body}"
        body = json.dumps({"error": message}).encode()
        self.status = f"{error.code} {error.reason}"
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


class _Parser(HTTPRequestParser):  # type: ignore[misc]
    """The server spools a body before any route sees it, so only a user may send a large one."""

    database: Database
    adj: Any

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.command == "POST" and upload.PATH.fullmatch(self.path) and self._is_signed_in():
            self.adj = copy.copy(self.adj)
            self.adj.max_request_body_size = MAX_STREAMED_BYTES + 1

    def _is_signed_in(self) -> bool:
        secret = self.headers.get("AUTHORIZATION", "").partition(" ")[2].strip()
        try:
            with self.database.reading() as tx:
                return credentials.token_holder(tx, secret, utc_now()) is not None
        except SQLAlchemyError:
            return False


def serve(settings: Settings, stop: threading.Event) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    HTTPChannel.error_task_class = _JsonErrorTask
    app = create_app(settings)
    HTTPChannel.parser_class, _Parser.database = _Parser, app.extensions["database"]
    threading.Thread(target=app.extensions["hub"].run, args=(stop,), daemon=True).start()
    try:
        server = waitress.create_server(
            _few_at_a_time(app),
            host=settings.api_host,
            port=settings.api_port,
            threads=WORKING_THREADS + settings.live_streams,
            connection_limit=OTHER_CONNECTIONS + CONNECTIONS_A_STREAM * settings.live_streams,
            asyncore_use_poll=True,  # select() stops at 1,024 files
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
