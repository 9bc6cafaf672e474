"""Calls to the API, as the person who is signed in."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from urllib.parse import quote

import httpx
import streamlit as st
from pydantic_core import to_jsonable_python

from homereach_dashboard import attempts, text, words
from homereach_dashboard.words import Record

PREFIX = "/api/v1"
UNREACHABLE = "The server cannot be reached just now. Nothing is lost."
LONGEST_PAGE = 500
# Long enough for the API to give up on an earlier attempt that died.
WAIT_FOR_EARLIER_S = 20
ASK_AGAIN_AFTER_S = 0.5


class ApiError(Exception):
    """Its message is for the screen."""


class NotFoundError(ApiError):
    pass


class ConflictError(ApiError):
    pass


def get(*path: str, **query: object) -> Any:
    return _request("GET", f"{PREFIX}/{address(*path, **query)}", None)


def send(method: str, *path: str, body: Record | None = None) -> Any:
    return _request(method, f"{PREFIX}/{address(*path)}", to_jsonable_python(body))


def every(*path: str, **query: object) -> list[Record]:
    """The items of all pages."""
    page = get(*path, limit=LONGEST_PAGE, **query)
    items: list[Record] = page["items"]
    while page["next"]:
        page = _request("GET", page["next"], None)
        items += page["items"]
    return items


def address(*path: str, **query: object) -> str:
    # A name of dots alone would otherwise be a step up the path.
    parts = (quote(part, safe="") if part.strip(".") else "%2E" * len(part) for part in path)
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return str(httpx.URL("/".join(parts), params=to_jsonable_python(given)))


@contextmanager
def showing_errors() -> Iterator[None]:
    try:
        yield
    except ApiError as error:
        text.notice(str(error), "problem")


def cause(refusal: httpx.Response) -> str:
    try:
        answer = refusal.json()
    except ValueError:
        return UNREACHABLE
    faults = [words.fault(field, fault) for field, fault in answer.get("fields", {}).items()]
    return " ".join(faults) or answer.get("error", refusal.reason_phrase)


@cache
def client() -> httpx.Client:
    return httpx.Client(base_url=os.environ["HOMEREACH_API_URL"], timeout=30, trust_env=False)


def _request(method: str, url: str, body: Record | None) -> Any:
    token = st.session_state.get("token")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    try:
        if method == "POST":
            response = _post_once(url, body, headers)
        else:
            response = client().request(method, url, json=body, headers=headers)
    except httpx.HTTPError:
        raise ApiError(UNREACHABLE) from None
    if response.status_code == httpx.codes.UNAUTHORIZED and token:
        forget_everything()
        st.rerun()
    if response.is_error:
        kinds = {404: NotFoundError, 409: ConflictError}
        raise kinds.get(response.status_code, ApiError)(cause(response))
    return response.json() if response.content else None


def _post_once(url: str, body: Record | None, headers: dict[str, str]) -> httpx.Response:
    attempt, until_s = attempts.of(url, body), time.monotonic() + WAIT_FOR_EARLIER_S
    with attempt.lock:
        while attempt.answer is None:
            keyed = headers | {"Idempotency-Key": attempt.key}
            response = client().post(url, json=body, headers=keyed)
            is_conflict = response.status_code == httpx.codes.CONFLICT
            if response.is_success:
                attempt.answer = response
            elif is_conflict and "Retry-After" in response.headers:
                if time.monotonic() > until_s:
                    raise ApiError("The server is still busy with this. Try again shortly.")
                time.sleep(ASK_AGAIN_AFTER_S)
            else:
                # A lost secret is one such conflict, and only a new key can get another.
                attempt.key = attempts.new_key() if is_conflict else attempt.key
                return response
        return attempt.answer


def forget_everything() -> None:
    st.session_state.clear()
    st.session_state["token"] = None  # not merely absent, or the cookie's would be tried again
