"""Downloads, streamed from the API. Streamlit's own would hold a whole archive in memory."""

from collections.abc import Iterator
from urllib.parse import quote

import httpx
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from homereach_dashboard import api
from homereach_dashboard.server import cookie

PATIENCE_S = 300


def _download(request: Request) -> Response:
    wanted = api.client().build_request(
        "GET",
        f"{api.PREFIX}/{quote(request.path_params['route'])}",
        params=request.url.query,
        headers=cookie.authorization(request),
        timeout=PATIENCE_S,
    )
    try:
        answer = api.client().send(wanted, stream=True)
        if answer.is_error:
            answer.read()
            return PlainTextResponse(api.cause(answer), answer.status_code)
    except httpx.HTTPError:
        return PlainTextResponse(api.UNREACHABLE, 503)
    headers = {
        "Content-Type": answer.headers.get("content-type", "application/octet-stream"),
        "Content-Disposition": answer.headers.get("content-disposition", "attachment"),
        "Cache-Control": "no-store",
    }
    return StreamingResponse(_pieces(answer), headers=headers)


def _pieces(answer: httpx.Response) -> Iterator[bytes]:
    try:
        yield from answer.iter_bytes()
    finally:
        answer.close()


ROUTE = Route("/files/{route:path}", _download)
