"""The app's files. They hold nobody's data, so they are open to all."""

from pathlib import Path

from apiflask import APIBlueprint
from flask import Response, jsonify, send_from_directory

routes = APIBlueprint("pages", __name__, enable_openapi=False)

FOLDER = Path(__file__).with_name("web")
# A system's own table of types can be wrong, and browsers refuse a module of another type.
_TYPES = {".js": "text/javascript", ".webmanifest": "application/manifest+json"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
}


@routes.get("/app/")
def home() -> Response:
    return file("index.html")


@routes.get("/app/<path:name>")
def file(name: str) -> Response:
    if name == "files.json":  # what the service worker keeps for a start without a connection
        found = (each.relative_to(FOLDER) for each in FOLDER.rglob("*") if each.is_file())
        return jsonify(sorted(each.as_posix() for each in found))
    response = send_from_directory(FOLDER, name, mimetype=_TYPES.get(Path(name).suffix))
    response.headers.update(_HEADERS)
    return response
