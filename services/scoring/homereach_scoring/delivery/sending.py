"""One message to one contact: note the attempt, make it, and note how it went."""

import logging
import random
import time
from collections.abc import Iterable
from datetime import datetime, timedelta

from homereach.channels import MAIL, PUSH
from homereach.channels.settings import ChannelSettings
from homereach.store import work
from homereach.store.database import Database, Transaction
from homereach.store.tables.contacts import Contact
from homereach.store.tables.outbox import Outcome
from homereach_scoring.delivery import attempts
from homereach_scoring.delivery.lanes import THREADS_A_SERVER, Lanes
from homereach_scoring.delivery.letters import Channel, Letter, Reply
from homereach_scoring.delivery.mail import Mail
from homereach_scoring.delivery.other import OtherChannel
from homereach_scoring.delivery.push import Push

log = logging.getLogger(__name__)

# Spread out, so that a server which is merely slow is kept busy.
STEP_ASIDE_S = (2, 12)


def mark_due(tx: Transaction, message_id: str, contact_ids: Iterable[str], now: datetime) -> None:
    """Harmless to repeat: the record of attempts decides whether anything is sent."""
    work.mark_due(tx, work.Kind.SEND, (f"{message_id}:{each}" for each in contact_ids), now)


class Sender:
    def __init__(self, settings: ChannelSettings) -> None:
        timeout_s = settings.send_timeout_s
        self._channels: dict[str, Channel] = {PUSH: Push(settings)}
        if settings.mail_url:
            self._channels[MAIL] = Mail(settings.mail_url, timeout_s)
        for name, url in settings.channel_url.items():
            self._channels[name] = OtherChannel(name, url, timeout_s)
        self._by_contact, self._by_server = Lanes(1), Lanes(THREADS_A_SERVER)

    def __call__(self, job: work.Job) -> datetime | None:
        started = time.monotonic()

        def now() -> datetime:
            return job.now + timedelta(seconds=time.monotonic() - started)

        message_id, contact_id = job.subject.split(":")
        with (
            self._by_contact.enter(contact_id) as contact_free,
            self._by_server.enter(self._server(job.database, contact_id)) as server_free,
        ):
            if not (contact_free and server_free):
                return now() + timedelta(seconds=random.uniform(*STEP_ASIDE_S))
            with job.writing() as tx:
                begun = attempts.begin(tx, message_id, contact_id, now())
            if not isinstance(begun, attempts.Begun):
                return begun
            reply = self._send(begun.letter, begun.contact, job.database)
        with job.writing() as tx:
            return attempts.finish(tx, begun, reply, now())

    def _server(self, database: Database, contact_id: str) -> str:
        with database.reading() as tx:
            contact = tx.get(Contact, contact_id)
        channel = self._channels.get(contact.channel) if contact else None
        return channel.server(contact) if channel and contact else contact_id

    def _send(self, letter: Letter, contact: Contact, database: Database) -> Reply:
        channel = self._channels.get(contact.channel)
        if channel is None:
            return Reply(Outcome.FAILED, "this channel is no longer set up")
        try:
            return channel.send(letter, contact, database)
        except Exception as error:
            # Left open, the attempt would hold back the patient's other channels.
            log.error("%s to contact %s: %s", contact.channel, contact.id, type(error).__name__)
            return Reply(Outcome.FAILED, f"an unexpected {type(error).__name__}")
