"""`Idempotency-Key`: a POST that is sent again gets its first answer, and nothing is done twice."""

import json
import logging
from collections.abc import Callable
from typing import Any

from apiflask import HTTPError
from flask import Response, current_app, request
from flask.typing import ResponseReturnValue
from sqlalchemy import func, select
from sqlalchemy.exc import SQLAlchemyError

from homereach.store import kept_answers
from homereach.store.credentials import secret_hash
from homereach.store.database import Transaction
from homereach.store.kept_answers import KeyedRequest
from homereach.store.tables import Patient
from homereach.store.tables.kept_answers import KeptAnswer
from homereach.times import utc_now
from homereach_api import errors
from homereach_api.access import trail
from homereach_api.access.callers import caller, note_patients, noted_patients
from homereach_api.access.one_commit import one_commit
from homereach_api.access.scope import visible_patients
from homereach_api.context import PREFIX, database

log = logging.getLogger(__name__)

HEADER = "Idempotency-Key"
LONGEST_KEY = 255
# These are safe to repeat as they are, and their bodies are too large to hold in memory.
IGNORING = frozenset({"POST /devices/<device_id>/packets", "POST /patients/<patient_id>/imports"})
# An answer in which one of these has a value is never kept.
SECRET_FIELDS = frozenset({"mqtt_password", "password", "qr_code", "secret", "token"})

_DONE = "This was done already, and its answer cannot be shown again."
_SIGNED_IN = "This sign-in was made already, and its token cannot be shown again. Sign in anew."
_DESCRIPTION = (
    "Any text that is new for each action, such as a UUID. A repeat by the same caller within a "
    "week gets the first answer, and nothing is done twice. It gets 409 with `Retry-After` while "
    "the first is under way, and 409 without if that answer held a secret. The same key with "
    "another route or body gets 422. A request that failed does not use up its key."
)


class _OvertakenError(Exception):
    """Another copy of this request has been carried out meanwhile."""


def once(route: str, perform: Callable[[], ResponseReturnValue]) -> ResponseReturnValue:
    """For a request that the gate has let in."""
    if request.method != "POST" or route in IGNORING or not (keyed := _keyed(caller().user_id)):
        return perform()
    if not _claim(keyed):
        return _repeat(keyed)
    try:
        # The change and its answer are committed together, so a crash cannot part them.
        with one_commit():
            response = current_app.make_response(perform())
            _keep(keyed, response)
    except _OvertakenError:
        return _repeat(keyed)
    except Exception:
        _release(keyed)
        raise
    return response


def use_for_sign_in(tx: Transaction, user_id: str) -> bool:
    """Whether the key is new, or there is none. Only the route knows whose sign-in this is."""
    keyed = _keyed(user_id)
    return keyed is None or kept_answers.keep(tx, keyed, utc_now(), 201, body=None)


def is_used(tx: Transaction, user_id: str) -> bool:
    keyed = _keyed(user_id)
    return keyed is not None and kept_answers.find(tx, keyed, utc_now()) is not None


def repeated_sign_in() -> HTTPError:
    return HTTPError(409, _SIGNED_IN)


def describe(spec: Any) -> Any:
    """Adds the header to each POST of the OpenAPI document that heeds it."""
    schema = {"type": "string", "minLength": 1, "maxLength": LONGEST_KEY}
    header = {"name": HEADER, "in": "header", "description": _DESCRIPTION, "schema": schema}
    refusal = {"content": {"application/json": {"schema": errors.SCHEMA}}}
    for path, operations in spec["paths"].items():
        route = "POST " + path.removeprefix(PREFIX).replace("{", "<").replace("}", ">")
        if (operation := operations.get("post")) and route not in IGNORING:
            operation["parameters"] = [*operation.get("parameters", ()), header]
            for status, words in (("409", "Conflict"), ("422", "Validation error")):
                operation["responses"].setdefault(status, refusal | {"description": words})
    return spec


def _keyed(user_id: str) -> KeyedRequest | None:
    if (key := request.headers.get(HEADER)) is None:
        return None
    if not 0 < len(key.strip()) <= LONGEST_KEY:
        raise HTTPError(422, f"The header {HEADER} must have from 1 to {LONGEST_KEY} characters.")
    return KeyedRequest(user_id, secret_hash(key.strip()), _request_hash())


def _request_hash() -> str:
    """The order and spacing of the body's fields do not matter."""
    body = request.get_json(force=True, silent=True)
    if isinstance(body, dict):
        # A password could be guessed from a hash as quick as this one.
        body = {name: value for name, value in body.items() if name not in SECRET_FIELDS}
    return secret_hash(json.dumps([request.full_path, body], sort_keys=True))


def _claim(keyed: KeyedRequest) -> bool:
    # A read first, since on SQLite a write would wait for the copy that is under way.
    with database().reading() as tx:
        if kept_answers.find(tx, keyed, utc_now()):
            return False
    with database().writing() as tx:
        is_ours = kept_answers.claim(tx, keyed, utc_now())
        kept_answers.remove_expired(tx, utc_now())
    return is_ours


def _keep(keyed: KeyedRequest, response: Response) -> None:
    is_secret = _holds_secret(response.get_json(silent=True))
    body = None if is_secret else response.get_data(as_text=True)
    with database().writing() as tx:
        if not kept_answers.keep(
            tx, keyed, utc_now(), response.status_code, body, noted_patients()
        ):
            raise _OvertakenError


def _holds_secret(answer: object) -> bool:
    if isinstance(answer, dict):
        return any(map(answer.get, SECRET_FIELDS)) or _holds_secret(list(answer.values()))
    return isinstance(answer, list) and any(map(_holds_secret, answer))


def _release(keyed: KeyedRequest) -> None:
    try:
        with database().writing() as tx:
            kept_answers.release(tx, keyed)
    except SQLAlchemyError as error:
        log.warning("a failed request's key is left to lapse: %s", type(error).__name__)


def _repeat(keyed: KeyedRequest) -> Response:
    with database().reading() as tx:
        first = kept_answers.find(tx, keyed, utc_now())
        if first and first.request_hash not in (None, keyed.request_hash):
            raise HTTPError(422, f"This {HEADER} was used for another request. Send a new one.")
        # Without a row, the other copy has failed just now, and the next try will be carried out.
        if first is None or first.status is None:
            message = "The same request is still under way. Try again shortly."
            raise HTTPError(409, message, headers={"Retry-After": "1"})
        if first.body is None or not _may_still_see(tx, first):
            raise HTTPError(409, _DONE)
    if first.body:
        note_patients(first.patient_ids.split())
        trail.enter_repeat()
    return Response(first.body, first.status, mimetype="application/json")


def _may_still_see(tx: Transaction, first: KeptAnswer) -> bool:
    """The gate has checked only the path, and a body can name a patient too."""
    ids = first.patient_ids.split()
    seen = select(func.count()).where(Patient.id.in_(ids), visible_patients())
    return tx.scalar(seen) == len(ids)
