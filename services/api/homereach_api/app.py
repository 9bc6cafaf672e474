"""The Flask application: its routes, its limits, and its OpenAPI document."""

from typing import Any

from apiflask import APIFlask
from flask import Response, request
from flask.json.provider import DefaultJSONProvider
from pydantic_core import from_json
from sqlalchemy import select

from homereach import __version__
from homereach.protocol.json_form import JsonPacket
from homereach.settings import Settings
from homereach_api import (
    alerts,
    arm_use,
    audit,
    auth,
    carers,
    caseload,
    clinic_settings,
    cohorts,
    contacts,
    devices,
    enrolment,
    errors,
    exercise_names,
    exercises,
    exports,
    goals,
    imports,
    live,
    monitoring,
    notes,
    packets,
    patients,
    personal_data,
    plan_templates,
    plans,
    progress,
    recognition,
    refused_packets,
    reminders,
    rests,
    reviews,
    scales,
    sessions,
    staff_contacts,
    statistics,
    summary,
    system_tokens,
    unplaced_data,
    users,
)
from homereach_api.access import gate, trail
from homereach_api.context import PREFIX, database
from homereach_api.imports import upload
from homereach_api.optional_body import OptionalBodyRequest
from homereach_api.patient_app import encouragements, links, pages, ratings, safety, today

MAX_BODY_BYTES = 1 << 20

_MODULES = (
    *(auth, users, system_tokens, audit),
    *(patients, carers, summary, personal_data, devices, packets),
    *(sessions, exercises, exercise_names, recognition, enrolment, arm_use),
    *(plans, goals, reminders, contacts, alerts, rests, staff_contacts, clinic_settings),
    *(live, links, today, ratings, safety, encouragements),
    *(progress, scales, statistics),
    *(caseload, cohorts, notes, plan_templates, refused_packets, unplaced_data),
    *(imports, exports, reviews, monitoring),
)


class _StrictJson(DefaultJSONProvider):
    """The standard parser lets in lone surrogates, and exhausts the stack on deep nesting."""

    sort_keys = False

    def loads(self, s: str | bytes, **kwargs: Any) -> Any:
        return from_json(s, allow_inf_nan=False)


def create_app(settings: Settings) -> APIFlask:
    # No documentation page: it would load its scripts from another host.
    app = gate.GuardedFlask(
        __name__, "Homereach", __version__, spec_path=f"{PREFIX}/openapi.json", docs_path=None
    )
    app.json, app.request_class = _StrictJson(app), OptionalBodyRequest
    app.config.update(
        OPENAPI_VERSION="3.1.0",
        AUTO_SERVERS=False,
        MAX_CONTENT_LENGTH=MAX_BODY_BYTES,
    )
    app.extensions["settings"] = settings
    app.extensions["database"] = trail.AuditedDatabase(settings.database_url.get_secret_value())
    for module in _MODULES:
        app.register_blueprint(module.routes, url_prefix=PREFIX)
    app.register_blueprint(pages.routes)
    app.get(f"{PREFIX}/health")(health)
    errors.answer_in_one_form(app)
    app.before_request(_limit_body)
    app.spec_processor(lambda spec: gate.describe(upload.describe(_describe_packets(spec))))
    app.after_request(_keep_private)
    return app


def health() -> dict[str, str]:
    """Whether the API can reach its database"""
    with database().reading() as tx:
        tx.execute(select(1))
    return {"status": "ok"}


def _limit_body() -> None:
    if request.blueprint == packets.routes.name:
        request.max_content_length = packets.MAX_BODY_BYTES


def _describe_packets(spec: Any) -> Any:
    body = {"type": "array", "items": JsonPacket.model_json_schema()}
    operation = spec["paths"][f"{PREFIX}/devices/{{device_id}}/packets"]["post"]
    operation["requestBody"] = {"required": True, "content": {"application/json": {"schema": body}}}
    return spec


def _keep_private(response: Response) -> Response:
    response.headers.update({"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"})
    return response
