"""Which POSTs are one and the same action, and so share an `Idempotency-Key`.

An action lasts until the page has been drawn with its result. Until then, the same request is a
second click, a rerun or a retry. Afterwards it is the same thing entered again on purpose.
"""

import hashlib
import json
import threading
import time
from dataclasses import dataclass, field
from uuid import uuid4

import httpx
import streamlit as st

# One whose result never came is no longer taken for a retry after this long.
RETRIED_WITHIN_S = 15 * 60


def new_key() -> str:
    return uuid4().hex


@dataclass
class Attempt:
    key: str = field(default_factory=new_key)
    # A second click starts a second run of the script while the first still waits for its answer.
    lock: threading.Lock = field(default_factory=threading.Lock)
    # It is held here because the API gives a secret only once, perhaps to the run that was stopped.
    answer: httpx.Response | None = None
    tried_at_s: float = field(default_factory=time.monotonic)
    is_concluded: bool = False


def of(url: str, body: object) -> Attempt:
    request = hashlib.sha256(json.dumps([url, body], sort_keys=True).encode()).hexdigest()
    known, now_s = _known(), time.monotonic()
    if request in known and now_s > known[request].tried_at_s + RETRIED_WITHIN_S:
        known.pop(request, None)
    attempt = known.setdefault(request, Attempt())
    attempt.tried_at_s = now_s
    return attempt


def conclude() -> None:
    """Call it when a change has worked and the page is about to say so."""
    for attempt in list(_known().values()):
        attempt.is_concluded = True


def forget_concluded() -> None:
    """Call it when the page has been drawn to its end."""
    known = _known()
    for request, attempt in list(known.items()):
        if attempt.is_concluded:
            known.pop(request, None)


def _known() -> dict[str, Attempt]:
    known: dict[str, Attempt] = st.session_state.setdefault("attempts", {})
    return known
