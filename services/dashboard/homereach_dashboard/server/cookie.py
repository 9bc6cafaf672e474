"""The cookie that lets a sign-in survive a reload. Streamlit can read cookies, but not set them."""

import os
import re
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

# Browsers share cookies between the ports of a host, and two platforms may run on one.
NAME = f"homereach_{os.environ.get('HOMEREACH_DASHBOARD_PORT', '')}"
NOBODY = "nobody"
_BEARER = re.compile(r"Bearer ([\w.~-]{1,200})", re.ASCII)


def authorization(request: Request) -> dict[str, str]:
    """The header with which a browser's own request is passed on to the API."""
    return {"Authorization": f"Bearer {quote(request.cookies.get(NAME) or NOBODY)}"}


def sent_token(request: Request) -> str | None:
    """The token that a page's own script has put in the request's header."""
    bearer = _BEARER.fullmatch(request.headers.get("authorization", ""))
    return bearer[1] if bearer else None


def _keep(request: Request) -> Response:
    """Another site cannot send this method or header, and so cannot sign anyone in as itself."""
    if (token := sent_token(request)) is None:
        return Response("Send a token.", 400, media_type="text/plain")
    response = Response(status_code=204)
    over_tls = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    response.set_cookie(NAME, token, httponly=True, samesite="strict", secure=over_tls)
    return response


ROUTE = Route("/cookie", _keep, methods=["PUT"])
