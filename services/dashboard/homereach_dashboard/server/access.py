"""What a page's token may still see. It is not the cookie's, which another tab may have changed."""

import httpx
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from homereach_dashboard import api
from homereach_dashboard.server import cookie


def _ask(request: Request) -> Response:
    headers = {"Authorization": f"Bearer {cookie.sent_token(request) or cookie.NOBODY}"}
    try:
        answer = api.client().get(f"{api.PREFIX}/me?patient_ids=true", headers=headers)
    except httpx.HTTPError:
        return PlainTextResponse(api.UNREACHABLE, 503)
    private = {"Cache-Control": "no-store"}
    return Response(answer.content, answer.status_code, private, "application/json")


ROUTE = Route("/access", _ask)
