"""The API's live events, passed on, as the browser may talk to this server alone."""

import os
from collections.abc import AsyncIterator
from contextlib import suppress
from functools import cache

import httpx
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from homereach_dashboard import api
from homereach_dashboard.server import cookie

EVENTS = "text/event-stream"


@cache
def _client() -> httpx.AsyncClient:
    """Not the pages' own, whose threads and connections a stream would hold."""
    return httpx.AsyncClient(
        base_url=os.environ["HOMEREACH_API_URL"],
        timeout=30,
        trust_env=False,
        limits=httpx.Limits(max_connections=None),
    )


async def _relay(request: Request) -> Response:
    route = api.address("patients", request.path_params["patient_id"], "live")
    headers = cookie.authorization(request) | {"Accept": EVENTS}
    try:
        wanted = _client().build_request("GET", f"{api.PREFIX}/{route}", headers=headers)
        answer = await _client().send(wanted, stream=True)
        if answer.is_error:
            await answer.aread()
            return PlainTextResponse(api.cause(answer), answer.status_code)
    except httpx.HTTPError:
        return PlainTextResponse(api.UNREACHABLE, 503)
    unbuffered = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingResponse(_pieces(answer), headers=unbuffered, media_type=EVENTS)


async def _pieces(answer: httpx.Response) -> AsyncIterator[bytes]:
    try:
        with suppress(httpx.HTTPError):  # the browser connects again
            async for piece in answer.aiter_bytes():
                yield piece
    finally:
        await answer.aclose()


ROUTE = Route("/live/{patient_id}", _relay)
