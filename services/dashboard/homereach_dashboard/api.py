"""Calls to the API, as the person who is signed in."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from urllib.parse import quote

import httpx
import streamlit as st

from homereach_dashboard import text

PREFIX = "/api/v1"
Record = dict[str, Any]


class ApiError(Exception):
    """Its message is for the screen."""


def call(method: str, *path: str, body: Record | None = None, **query: str | int) -> Any:
    route = "/".join([PREFIX, *(quote(part, safe="") for part in path)])
    return _request(method, str(httpx.URL(route, params=query)), body)


def every(*path: str, **query: str | int) -> list[Record]:
    """The items of all pages."""
    page = call("GET", *path, body=None, **query)
    items: list[Record] = page["items"]
    while page["next"]:
        page = _request("GET", page["next"], None)
        items += page["items"]
    return items


@contextmanager
def showing_errors() -> Iterator[None]:
    try:
        yield
    except ApiError as error:
        text.notice(str(error), "problem")


def _request(method: str, url: str, body: Record | None) -> Any:
    token = st.session_state.get("token")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    try:
        response = _client().request(method, url, json=body, headers=headers)
        answer = response.json() if response.content else None
    except (httpx.HTTPError, ValueError):
        raise ApiError("The server cannot be reached just now. Nothing is lost.") from None
    if response.status_code == httpx.codes.UNAUTHORIZED and token:
        st.session_state.clear()
        st.rerun()
    if response.is_error:
        raise ApiError((answer or {}).get("error", response.reason_phrase))
    return answer


@cache
def _client() -> httpx.Client:
    return httpx.Client(base_url=os.environ["HOMEREACH_API_URL"], timeout=30, trust_env=False)
