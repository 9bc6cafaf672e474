"""The one door: every request is let in or refused here, and leaves its trace."""

import re
from typing import Any

from apiflask import APIFlask, HTTPError
from flask import g, request
from flask.typing import ResponseReturnValue

from homereach.store import credentials
from homereach.store.base import Table
from homereach.store.tables import Role
from homereach.times import utc_now
from homereach_api.access import idempotency, trail
from homereach_api.access.callers import Caller, caller
from homereach_api.access.rules import FOR_DEVICES, OPEN, PATH_IDS, RULES, Rule
from homereach_api.access.scope import NotVisibleError
from homereach_api.context import PREFIX, database, get_or_404

_PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")


class GuardedFlask(APIFlask):
    def dispatch_request(self) -> ResponseReturnValue:
        if request.url_rule is None or request.method == "OPTIONS":
            return super().dispatch_request()  # Flask answers these itself, and runs no route
        method = "GET" if request.method == "HEAD" else request.method
        route = f"{method} {request.url_rule.rule.removeprefix(PREFIX)}"
        if route in OPEN or _identify(route) == "device":
            return super().dispatch_request()
        rule, table, row_id = _rule_and_subject(route)
        if not _allows(rule, caller().role, method):
            trail.enter_refusal(rule, table, row_id)
            raise HTTPError(403, f"With the role {caller().role}, you may not {rule.words}.")
        try:
            if table:
                with database().reading() as tx:
                    trail.note_subject(tx, get_or_404(tx, table, row_id))
            return idempotency.once(route, lambda: self._run(rule, reads=method == "GET"))
        except NotVisibleError as error:
            trail.enter_refusal(rule, error.table, error.row_id)
            raise

    def _run(self, rule: Rule, reads: bool) -> ResponseReturnValue:
        with trail.recording(rule, reads):
            return super().dispatch_request()


def describe(spec: Any) -> Any:
    """Says in the OpenAPI document who may use each route."""
    scheme = {"type": "http", "scheme": "bearer", "description": f"From `POST {PREFIX}/tokens`."}
    spec["components"]["securitySchemes"] = {"Token": scheme}
    for route, rule in RULES.items():
        method, path = _PARAMETER.sub(r"{\1}", route).split()
        operation = spec["paths"][PREFIX + path][method.lower()]
        operation["security"] = [{"Token": []}]
        operation["x-roles"] = [role.value for role in Role if _allows(rule, role, method)]
    return idempotency.describe(spec)


def _identify(route: str) -> str:
    """Sets the caller, unless it is a device that speaks for itself."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    secret = secret.strip() if scheme.lower() == "bearer" else ""
    with database().reading() as tx:
        if user := credentials.token_holder(tx, secret, utc_now()):
            hashed = credentials.secret_hash(secret)
            g.caller = Caller(user.id, user.clinic_id, Role(user.role), hashed)
            return "user"
        if route == FOR_DEVICES and credentials.is_device_secret(tx, _given("device_id"), secret):
            return "device"
    message = "Send a valid token, as 'Authorization: Bearer <token>'."
    raise HTTPError(401, message, headers={"WWW-Authenticate": "Bearer"})


def _rule_and_subject(route: str) -> tuple[Rule, type[Table] | None, str]:
    """With the table and the id of the row that the path names first."""
    rule, names = RULES.get(route), _PARAMETER.findall(route)
    if rule and not names:
        return rule, None, ""
    if rule and (rule.table or names[0] in PATH_IDS):
        return rule, rule.table or PATH_IDS[names[0]], _given(names[0])
    raise HTTPError(403, "No rule of access covers this route, so nobody may use it.")


def _allows(rule: Rule, role: Role, method: str) -> bool:
    return role in rule.roles and (role is not Role.READER or method == "GET")


def _given(name: str) -> str:
    return str((request.view_args or {})[name])
