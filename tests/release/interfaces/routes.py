"""The routes of an OpenAPI document, and how a later document breaks with them."""

from tempfile import TemporaryDirectory

from homereach.settings import Settings
from homereach_api.app import create_app
from tests.release.interfaces.schemas import answer_breaks, input_breaks, plain


def describe():
    unused = dict.fromkeys(("redis_url", "mqtt_host", "mqtt_password"), "unused")
    with TemporaryDirectory() as folder:
        app = create_app(Settings(database_url="sqlite://", archive_url=folder, **unused))
        return of_document(app.test_client().get("/api/v1/openapi.json").json)


def of_document(document):
    return {
        f"{method.upper()} {path}": _route(operation, document)
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
    }


def _route(operation, document):
    def by_media_type(holder):
        content = holder.get("content", {})
        return {media: plain(each.get("schema", {}), document) for media, each in content.items()}

    parameters = {f"{each['in']} {each['name']}": each for each in operation.get("parameters", ())}
    body = operation.get("requestBody", {})
    return {
        "needs_token": bool(operation.get("security")),
        "roles": operation.get("x-roles"),
        "parameters": {
            "properties": {name: plain(p["schema"], document) for name, p in parameters.items()},
            "required": [name for name, each in parameters.items() if each.get("required")],
        },
        "body": by_media_type(body),
        "needs_body": body.get("required", False),
        "answers": {status: by_media_type(each) for status, each in operation["responses"].items()},
    }


def breaks(old, new):
    for route, was in old.items():
        if route not in new:
            yield f"{route}: is gone"
            continue
        yield from _of_access(was, new[route], route)
        yield from input_breaks(was["parameters"], new[route]["parameters"], f"{route} parameters")
        yield from _of_body(was, new[route], f"{route} body")
        yield from _of_answers(was["answers"], new[route]["answers"], route)


def _of_access(old, new, route):
    if new["needs_token"] and not old["needs_token"]:
        yield f"{route}: now needs a token"
    for role in old["roles"] or ():
        if new["needs_token"] and role not in (new["roles"] or ()):
            yield f"{route}: the {role} may no longer use it"


def _of_body(old, new, where):
    # APIFlask never marks a body as required, so a new one is judged by its fields as well.
    needs_fields = not old["body"] and any(each.get("required") for each in new["body"].values())
    if needs_fields or (new["needs_body"] and not old["needs_body"]):
        yield f"{where}: is now required"
    for media, schema in old["body"].items():
        if media in new["body"]:
            yield from input_breaks(schema, new["body"][media], where)
        else:
            yield f"{where}: no longer takes {media}"


def _of_answers(old, new, route):
    for status, content in old.items():
        where = f"{route} answer {status}"
        if status not in new:
            if status.startswith("2"):  # No program depends on being refused.
                yield f"{where}: is gone"
            continue
        for media, schema in content.items():
            if media in new[status]:
                yield from answer_breaks(schema, new[status][media], where)
            else:
                yield f"{where}: is no longer {media}"
