"""Checking an address against the channels that the operator has set up."""

from apiflask import HTTPError
from flask import current_app

from homereach.channels.settings import ChannelSettings


def checked_address(channel: str, given: str) -> str:
    channels: ChannelSettings = current_app.extensions["channels"]
    form = channels.address_form(channel)
    if form is None:
        names = ", ".join(sorted(channels.address_forms())) or "none"
        raise HTTPError(422, f"channel: must be one that the operator has set up ({names})")
    try:
        return form.read(given)
    except ValueError as error:
        raise HTTPError(422, f"address: {error}") from None
