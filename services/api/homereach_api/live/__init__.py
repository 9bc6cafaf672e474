"""The coach's feedback, once or as server-sent events."""

import threading
import time
from collections.abc import Iterator

from apiflask import APIBlueprint, HTTPError
from flask import Response, current_app, request
from flask.sansio.blueprints import BlueprintSetupState
from pydantic import Field

from homereach.live.feedback import PatientFeedback, StaffFeedback
from homereach.store.tables import Role
from homereach_api.access import caller
from homereach_api.access.lasting import LastingAccess
from homereach_api.live.hub import Hub
from homereach_api.shapes import Answer

routes = APIBlueprint("live", __name__)

EVENTS = "text/event-stream"
# Then the listener connects again, and so passes the gate and enters the audit trail again.
STREAM_LASTS_S = 60
HEARTBEAT_S = 2  # a listener that has gone is noticed only by writing to it
_NOTHING = b'{"available":false,"feedback":null}'


class Live(Answer):
    available: bool = Field(description="False while there can be no live feedback.")
    feedback: StaffFeedback | PatientFeedback | None = Field(
        description="Null unless an exercise is under way. A patient gets no verdicts."
    )


@routes.record
def _make_hub(setup: BlueprintSetupState) -> None:
    settings = setup.app.extensions["settings"]
    setup.app.extensions["hub"] = Hub(settings.redis_url.get_secret_value())
    setup.app.extensions["free_streams"] = threading.Semaphore(settings.live_streams)


@routes.get("/patients/<patient_id>/live")
@routes.output(Live)
def follow(patient_id: str) -> Response:
    """Follow the exercise that is under way

    With `Accept: text/event-stream`, the answer is an event of this form at every change.
    The stream ends within seconds of the caller's access.
    """
    hub: Hub = current_app.extensions["hub"]
    view = b"patient" if caller().role is Role.PATIENT else b"staff"
    if request.accept_mimetypes.best != EVENTS:
        return Response(_state(hub, patient_id, view), mimetype="application/json")
    events = _events(hub, patient_id, view, LastingAccess(patient_id))
    free: threading.Semaphore = current_app.extensions["free_streams"]
    if not free.acquire(blocking=False):
        raise HTTPError(503, "Too many people are following exercises. Try again shortly.")
    unbuffered = {"X-Accel-Buffering": "no"}  # for a reverse proxy
    response = Response(events, mimetype=EVENTS, headers=unbuffered)
    response.call_on_close(free.release)
    return response


def _events(hub: Hub, patient_id: str, view: bytes, access: LastingAccess) -> Iterator[bytes]:
    until_s, told = time.monotonic() + STREAM_LASTS_S, b""
    with hub.listening(patient_id) as news:
        while time.monotonic() < until_s and not hub.has_stopped:
            if access.has_ended():
                yield b"data: %s\n\n" % _NOTHING  # so that the last figures leave the screen
                return
            news.clear()
            state = _state(hub, patient_id, view)
            yield b":\n\n" if state == told else b"data: %s\n\n" % state
            told = state
            news.wait(HEARTBEAT_S)


def _state(hub: Hub, patient_id: str, view: bytes) -> bytes:
    """The coach's JSON is passed on unread."""
    latest, available = hub.latest(patient_id), b"true" if hub.is_connected else b"false"
    return b'{"available":%s,"feedback":%s}' % (available, latest[view] if latest else b"null")
