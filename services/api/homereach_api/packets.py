"""Packets over HTTP, for a device that has no MQTT."""

from typing import Any

from apiflask import APIBlueprint, HTTPError
from flask import current_app, request
from flask.sansio.blueprints import BlueprintSetupState
from pydantic import Field
from pydantic_core import from_json, to_json

from homereach.live.packets import Forwarder
from homereach.protocol.decoding import as_number
from homereach.protocol.messages import Receipt
from homereach.store import inbox
from homereach.store.tables import Device
from homereach.times import utc_now
from homereach_api.context import database
from homereach_api.shapes import Page

MAX_PACKETS = 20_000
MAX_BODY_BYTES = 32 << 20
MOST_LIVE_PACKETS = 50


routes = APIBlueprint("packets", __name__)


@routes.record
def _make_forwarder(setup: BlueprintSetupState) -> None:
    setup.app.extensions["coach"] = Forwarder(setup.app.extensions["settings"])


class Receipts(Page):
    items: list[Receipt] = Field(description="One for each boot.")
    unnumbered: list[int] = Field(
        description="Places in the list of packets that lack a usable `boot` and `seq`."
    )


@routes.post("/devices/<device_id>/packets")
@routes.output(Receipts)
def receive(device_id: str) -> Receipts:
    """Send packets"""
    with database().reading() as tx:
        if tx.get_one(Device, device_id).revoked_at:
            raise HTTPError(409, "This device has been revoked.")
    sent, now = _packets(request.get_data()), utc_now()
    arrivals = [inbox.Arrival(device_id, to_json(packet), now) for packet in sent]
    coach: Forwarder = current_app.extensions["coach"]
    if is_live := len(arrivals) <= MOST_LIVE_PACKETS:
        coach.forward(*arrivals)
    receipts = inbox.store(database(), arrivals)
    if not is_live:  # the coach reads the rest from the inbox, if it is part of a live session
        coach.forward(*arrivals[-MOST_LIVE_PACKETS:])
    unnumbered = [
        place
        for place, packet in enumerate(sent)
        if not (isinstance(packet, dict) and as_number(packet.get("boot"), packet.get("seq")))
    ]
    return Receipts(items=[receipt for _, receipt in receipts], unnumbered=unnumbered, next=None)


def _packets(body: bytes) -> list[Any]:
    """Not checked here, so that one bad packet is refused alone."""
    try:
        sent = from_json(body.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise HTTPError(400, f"The body is not valid JSON: {error}.") from None
    if not isinstance(sent, list):
        raise HTTPError(422, "The body must be a list of packets.")
    if len(sent) > MAX_PACKETS:
        raise HTTPError(413, f"Send at most {MAX_PACKETS} packets at a time.")
    return sent
