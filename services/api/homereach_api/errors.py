"""The one form of every error: `error` says the cause, and `fields` which fields are wrong."""

import logging
import re
from collections.abc import Mapping
from typing import Any

from apiflask import APIFlask, HTTPError
from flask import request
from sqlalchemy.exc import IntegrityError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from werkzeug.http import HTTP_STATUS_CODES

from homereach.broker.accounts import BrokerError
from homereach_api.context import PREFIX

log = logging.getLogger(__name__)

SCHEMA = {
    "type": "object",
    "properties": {
        "error": {"type": "string"},
        "fields": {"type": "object", "additionalProperties": {"type": "string"}},
    },
    "required": ["error"],
}
MOST_FIELDS = 20
# A route names a field by beginning its message with "name: ".
_NAMED_FIELD = re.compile(r"([a-z][\w.]*): (.+)", re.DOTALL)
_LONGEST_NAME = 100
_Answer = tuple[dict[str, Any], int]


def answer_in_one_form(app: APIFlask) -> None:
    app.config.update(HTTP_ERROR_SCHEMA=SCHEMA, VALIDATION_ERROR_SCHEMA=SCHEMA)
    app.error_processor(_http_error)
    for kind in (OperationalError, InterfaceError, PoolTimeoutError):
        app.register_error_handler(kind, _database_away)
    app.register_error_handler(IntegrityError, _overtaken)
    app.register_error_handler(BrokerError, _broker_away)


def _http_error(error: HTTPError) -> tuple[dict[str, Any], int, Any]:
    message = error.message or ""
    body: dict[str, Any] = {"error": message}
    if isinstance(error.detail, Mapping) and error.detail:
        (faults,) = error.detail.values()
        body = _of_fields(faults)
    elif named := _NAMED_FIELD.fullmatch(message):
        body["fields"] = {named[1]: named[2]}
    elif message == HTTP_STATUS_CODES.get(error.status_code):
        body["error"] = _in_words(error.status_code) or message
    return body, error.status_code, error.headers


def _of_fields(faults: Mapping[str, list[str]]) -> dict[str, Any]:
    fields = {
        "body" if name == "_schema" else name[:_LONGEST_NAME]: text.removeprefix("Value error, ")
        for name, (text, *_) in list(faults.items())[:MOST_FIELDS]
    }
    named = (text if name == "body" else f"{name}: {text}" for name, text in fields.items())
    return {"error": "; ".join(named), "fields": fields}


def _in_words(status: int) -> str | None:
    """For the errors that the framework raises with no more than their status's name."""
    return {
        400: "The body is not valid JSON.",
        404: f"There is no such route. They are listed in {PREFIX}/openapi.json.",
        405: "This route does not take that method. The header Allow names those it takes.",
        413: f"The body is over the limit of {(request.max_content_length or 0) >> 20} MiB.",
        500: "Homereach has failed at this request. The cause is in the API's log.",
    }.get(status)


def _database_away(error: Exception) -> _Answer:
    log.error("the database is away: %s", error)
    return {"error": "The database cannot be reached. Try again shortly."}, 503


def _overtaken(error: IntegrityError) -> _Answer:
    # Not its message, which on PostgreSQL quotes the row.
    log.warning("%s %s met %s", request.method, request.url_rule, type(error.orig).__name__)
    return {"error": "Someone changed the same thing at the same moment. Try again."}, 409


def _broker_away(error: Exception) -> _Answer:
    return {"error": f"Nothing was changed, because {error}."}, 503
