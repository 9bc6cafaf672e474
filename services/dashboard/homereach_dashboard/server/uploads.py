"""Uploads, streamed to the API. Streamlit's own would hold a week of samples in memory."""

from collections.abc import Iterator
from urllib.parse import quote

import httpx
from anyio import from_thread, to_thread
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from homereach_dashboard import api
from homereach_dashboard.server import cookie


async def _upload(request: Request) -> Response:
    """Another site cannot send this method, and the cookie would not go with it."""
    return await to_thread.run_sync(_pass_on, request)


def _pass_on(request: Request) -> Response:
    route = f"{api.PREFIX}/{api.address('patients', request.path_params['patient'], 'imports')}"
    token = cookie.authorization(request)
    headers = token | {
        name: quote(request.headers[name], safe="%")
        for name in ("Content-Length", "X-File-Name")
        if name in request.headers
    }
    try:
        # Asked first, since a refusal in the midst of a body looks like a broken connection.
        answer = api.client().get(route, params={"limit": 1}, headers=token)
        if answer.is_success:
            answer = api.client().post(
                route,
                params=request.url.query,
                content=_parts(request),
                headers=headers,
                timeout=httpx.Timeout(60, read=None),
            )
    except (httpx.HTTPError, ClientDisconnect):
        return JSONResponse({"problem": api.UNREACHABLE}, 503)
    if answer.is_error:
        return JSONResponse({"problem": api.cause(answer)}, answer.status_code)
    return JSONResponse({"already_stored": answer.json()["already_stored"]})


def _parts(request: Request) -> Iterator[bytes]:
    body = request.stream()

    async def next_part() -> bytes | None:
        return await anext(body, None)

    while (part := from_thread.run(next_part)) is not None:
        yield part


ROUTE = Route("/uploads/{patient}", _upload, methods=["PUT"])
