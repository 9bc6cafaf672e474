"""How a command reaches a platform's HTTP API."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx

from homereach.errors import HomereachError

PREFIX = "/api/v1"
TOKEN_NAME = "HOMEREACH_TOKEN"


@contextmanager
def connected(api_url: str, local_token: str | None = None) -> Iterator[httpx.Client]:
    """With the environment's token and proxy, unless the platform is on this machine."""
    token = local_token or os.environ.get(TOKEN_NAME, "").strip()
    if not (token and token.isascii() and token.isprintable()):
        raise HomereachError(f"Put a token for that API into {TOKEN_NAME}.")
    with (
        naming_failures(),
        httpx.Client(
            base_url=api_url.rstrip("/").removesuffix(PREFIX),
            headers={"Authorization": f"Bearer {token}"},
            timeout=60,
            trust_env=not local_token,
        ) as client,
    ):
        yield client


@contextmanager
def naming_failures() -> Iterator[None]:
    try:
        yield
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise HomereachError(f"The API cannot be reached: {error}") from None


def json_of(response: httpx.Response) -> dict[str, Any]:
    if not response.headers.get("Content-Type", "").startswith("application/json"):
        raise HomereachError(f"{response.url} is not Homereach's API ({response.status_code}).")
    answer: dict[str, Any] = response.json()
    return answer
