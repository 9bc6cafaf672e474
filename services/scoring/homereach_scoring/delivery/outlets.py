"""The outside channels, and the lanes that keep one server which hangs from stopping the rest."""

import logging
import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from homereach.channels import MAIL, PUSH
from homereach.channels.settings import ChannelSettings
from homereach.store import work
from homereach.store.database import Database
from homereach.store.tables.outbox import Outcome
from homereach_scoring.delivery.lanes import THREADS_A_SERVER, Lanes
from homereach_scoring.delivery.letters import Channel, Letter, Recipient, Reply
from homereach_scoring.delivery.mail import Mail
from homereach_scoring.delivery.other import OtherChannel
from homereach_scoring.delivery.push import Push

log = logging.getLogger(__name__)

# Spread out, so that a server which is merely slow is kept busy.
STEP_ASIDE_S = (2, 12)


class Outlets:
    def __init__(self, settings: ChannelSettings) -> None:
        timeout_s = settings.send_timeout_s
        self._channels: dict[str, Channel] = {PUSH: Push(settings)}
        if settings.mail_url:
            self._channels[MAIL] = Mail(settings.mail_url, timeout_s)
        for name, url in settings.channel_url.items():
            self._channels[name] = OtherChannel(name, url, timeout_s)
        self._by_contact, self._by_server = Lanes(1), Lanes(THREADS_A_SERVER)

    @contextmanager
    def lane(self, contact_id: str, contact: Recipient | None) -> Iterator[bool]:
        """Gives False if calls to that contact, or to its server, are stuck."""
        channel = self._channels.get(contact.channel) if contact else None
        server = channel.server(contact) if channel and contact else contact_id
        with (
            self._by_contact.enter(contact_id) as contact_free,
            self._by_server.enter(server) as server_free,
        ):
            yield contact_free and server_free

    def send(self, letter: Letter, contact: Recipient, database: Database) -> Reply:
        channel = self._channels.get(contact.channel)
        if channel is None:
            return Reply(Outcome.FAILED, "this channel is no longer set up")
        try:
            return channel.send(letter, contact, database)
        except Exception as error:
            # Left open, the attempt would hold back the patient's other channels.
            log.error("%s to contact %s: %s", contact.channel, contact.id, type(error).__name__)
            return Reply(Outcome.FAILED, f"an unexpected {type(error).__name__}")


def step_aside() -> timedelta:
    return timedelta(seconds=random.uniform(*STEP_ASIDE_S))


def clock_of(job: work.Job) -> Callable[[], datetime]:
    """The job's own time, which goes on while a server is waited for."""
    started = time.monotonic()
    return lambda: job.now + timedelta(seconds=time.monotonic() - started)
