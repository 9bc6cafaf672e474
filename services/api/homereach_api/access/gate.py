"""The one door: every request is let in or refused here, before its route runs."""

import re
from typing import Any

from apiflask import APIFlask, HTTPError
from flask import g, request

from homereach.store import credentials
from homereach.store.database import Transaction
from homereach.store.tables import Role
from homereach.times import utc_now
from homereach_api.access.callers import Caller
from homereach_api.access.rules import FOR_DEVICES, OPEN, PATH_IDS, RULES, Rule
from homereach_api.context import PREFIX, database, get_or_404

_PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")


def guard(app: APIFlask) -> None:
    app.before_request(_decide)


def describe(spec: Any) -> Any:
    """Says in the OpenAPI document who may use each route."""
    scheme = {"type": "http", "scheme": "bearer", "description": f"From `POST {PREFIX}/tokens`."}
    spec["components"]["securitySchemes"] = {"Token": scheme}
    for route, rule in RULES.items():
        method, path = _PARAMETER.sub(r"{\1}", route).split()
        operation = spec["paths"][PREFIX + path][method.lower()]
        operation["security"] = [{"Token": []}]
        operation["x-roles"] = [role.value for role in Role if _allows(rule, role, method)]
    return spec


def _decide() -> None:
    if request.url_rule is None:
        return  # no route will run: this is a 404 or a 405
    method = "GET" if request.method == "HEAD" else request.method
    route = f"{method} {request.url_rule.rule.removeprefix(PREFIX)}"
    if route in OPEN or method == "OPTIONS":
        return
    with database().reading() as tx:
        _identify(tx, route)
        rule = RULES.get(route)
        first_id = next(iter(_PARAMETER.findall(route)), None)
        if rule is None or (first_id and not rule.table and first_id not in PATH_IDS):
            raise HTTPError(403, "No rule of access covers this route, so nobody may use it.")
        if "caller" not in g:
            return
        if not _allows(rule, g.caller.role, method):
            raise HTTPError(403, f"With the role {g.caller.role}, you may not {rule.words}.")
        if first_id and (table := rule.table or PATH_IDS[first_id]):
            get_or_404(tx, table, _path_value(first_id))


def _identify(tx: Transaction, route: str) -> None:
    """Sets the caller, unless it is a device that speaks for itself."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    secret = secret.strip() if scheme.lower() == "bearer" else ""
    if user := credentials.token_holder(tx, secret, utc_now()):
        g.caller = Caller(user.id, user.clinic_id, Role(user.role), credentials.secret_hash(secret))
    elif route != FOR_DEVICES or not credentials.is_device_secret(
        tx, _path_value("device_id"), secret
    ):
        message = "Send a valid token, as 'Authorization: Bearer <token>'."
        raise HTTPError(401, message, headers={"WWW-Authenticate": "Bearer"})


def _allows(rule: Rule, role: Role, method: str) -> bool:
    return role in rule.roles and (role is not Role.READER or method == "GET")


def _path_value(name: str) -> str:
    return str((request.view_args or {})[name])
