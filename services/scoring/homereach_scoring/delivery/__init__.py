"""From the outbox to the patient, and from an urgent alert to staff.

docs/delivery.md says what each channel guarantees.
"""

from functools import partial

from homereach.channels.settings import ChannelSettings
from homereach.store import work
from homereach_scoring.delivery import escalation
from homereach_scoring.delivery.lanes import SEND_THREADS
from homereach_scoring.delivery.notices import NoticeSender
from homereach_scoring.delivery.sending import Sender
from homereach_scoring.downlink import Publish

__all__ = ["SEND_THREADS", "handler", "notice_sender", "sender"]


def handler(publish: Publish) -> work.Handler:
    """For `Kind.DELIVER`. It waits for no outside server."""
    return partial(escalation.deliver, publish=publish, channels=ChannelSettings.from_environment())


def sender() -> work.Handler:
    """For `Kind.SEND`. It does wait, so share one among `SEND_THREADS` threads."""
    return Sender(ChannelSettings.from_environment())


def notice_sender() -> work.Handler:
    """For `Kind.SEND_NOTICE`. It waits too, and has lanes that no reminder can fill."""
    return NoticeSender(ChannelSettings.from_environment())
