"""The Flask application: its routes, its one form of error, and its OpenAPI document."""

import logging
from collections.abc import Mapping
from typing import Any

from apiflask import APIFlask, HTTPError
from flask import Response
from flask.json.provider import DefaultJSONProvider
from pydantic_core import from_json
from sqlalchemy import select
from sqlalchemy.exc import InterfaceError, OperationalError

from homereach import __version__
from homereach.broker.accounts import BrokerError
from homereach.protocol.json_form import JsonPacket
from homereach.settings import Settings
from homereach.store.database import Database
from homereach_api import (
    alerts,
    arm_use,
    auth,
    caseload,
    cohorts,
    contacts,
    devices,
    exercises,
    goals,
    notes,
    packets,
    patients,
    plan_templates,
    plans,
    progress,
    recognition,
    refused_packets,
    reminders,
    scales,
    sessions,
    statistics,
    unplaced_data,
)
from homereach_api.access import gate
from homereach_api.context import PREFIX, database

log = logging.getLogger(__name__)

MAX_BODY_BYTES = 32 << 20

_MODULES = (
    *(auth, patients, devices, packets),
    *(sessions, exercises, recognition, arm_use),
    *(plans, goals, reminders, contacts, alerts),
    *(progress, scales, statistics),
    *(caseload, cohorts, notes, plan_templates, refused_packets, unplaced_data),
)
_MESSAGES = {
    401: "Send a valid token, as 'Authorization: Bearer <token>'.",
    413: f"The body is over the limit of {MAX_BODY_BYTES >> 20} MiB.",
}
_ERROR_SCHEMA = {
    "type": "object",
    "properties": {
        "error": {"type": "string"},
        "fields": {"type": "object", "additionalProperties": {"type": "string"}},
    },
    "required": ["error"],
}


class _StrictJson(DefaultJSONProvider):
    """The standard parser lets in lone surrogates, and exhausts the stack on deep nesting."""

    sort_keys = False

    def loads(self, s: str | bytes, **kwargs: Any) -> Any:
        return from_json(s, allow_inf_nan=False)


def create_app(settings: Settings) -> APIFlask:
    # No documentation page: it would load its scripts from another host.
    app = APIFlask(
        __name__, "Homereach", __version__, spec_path=f"{PREFIX}/openapi.json", docs_path=None
    )
    app.json = _StrictJson(app)
    app.config.update(
        OPENAPI_VERSION="3.1.0",
        AUTO_SERVERS=False,
        MAX_CONTENT_LENGTH=MAX_BODY_BYTES,
        HTTP_ERROR_SCHEMA=_ERROR_SCHEMA,
        VALIDATION_ERROR_SCHEMA=_ERROR_SCHEMA,
    )
    app.extensions["settings"] = settings
    app.extensions["database"] = Database(settings.database_url.get_secret_value())
    for module in _MODULES:
        app.register_blueprint(module.routes, url_prefix=PREFIX)
    app.get(f"{PREFIX}/health")(health)
    gate.guard(app)
    app.error_processor(_error)
    app.register_error_handler(OperationalError, _database_away)
    app.register_error_handler(InterfaceError, _database_away)
    app.register_error_handler(BrokerError, _broker_away)
    app.spec_processor(lambda spec: gate.describe(_describe_packets(spec)))
    app.after_request(_keep_private)
    return app


def health() -> dict[str, str]:
    """Whether the API can reach its database"""
    with database().reading() as tx:
        tx.execute(select(1))
    return {"status": "ok"}


def _error(error: HTTPError) -> tuple[dict[str, Any], int, Any]:
    body: dict[str, Any] = {"error": error.message}
    if isinstance(error.detail, Mapping) and error.detail:
        (faults,) = error.detail.values()
        fields = {name: texts[0].removeprefix("Value error, ") for name, texts in faults.items()}
        named = (text if name == "_schema" else f"{name}: {text}" for name, text in fields.items())
        body = {"error": "; ".join(named), "fields": fields}
    elif error.message in ("Unauthorized", "Request Entity Too Large", "Content Too Large"):
        body = {"error": _MESSAGES[error.status_code]}
    elif error.message == "Bad Request":
        body = {"error": "The body is not valid JSON."}
    return body, error.status_code, error.headers


def _database_away(error: Exception) -> tuple[dict[str, str], int]:
    log.error("the database is away: %s", error)
    return {"error": "The database cannot be reached. Try again shortly."}, 503


def _broker_away(error: Exception) -> tuple[dict[str, str], int]:
    return {"error": f"Nothing was changed, because {error}."}, 503


def _describe_packets(spec: Any) -> Any:
    body = {"type": "array", "items": JsonPacket.model_json_schema()}
    operation = spec["paths"][f"{PREFIX}/devices/{{device_id}}/packets"]["post"]
    operation["requestBody"] = {"required": True, "content": {"application/json": {"schema": body}}}
    return spec


def _keep_private(response: Response) -> Response:
    response.headers.update({"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"})
    return response
