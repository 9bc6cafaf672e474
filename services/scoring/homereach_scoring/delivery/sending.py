"""One message to one contact: note the attempt, make it, and note how it went."""

from collections.abc import Iterable
from datetime import datetime

from homereach.channels.settings import ChannelSettings
from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.tables.contacts import Contact
from homereach_scoring.delivery import attempts, outlets


def mark_due(tx: Transaction, message_id: str, contact_ids: Iterable[str], now: datetime) -> None:
    """Harmless to repeat: the record of attempts decides whether anything is sent."""
    work.mark_due(tx, work.Kind.SEND, (f"{message_id}:{each}" for each in contact_ids), now)


class Sender:
    def __init__(self, settings: ChannelSettings) -> None:
        self._outlets = outlets.Outlets(settings)

    def __call__(self, job: work.Job) -> datetime | None:
        now = outlets.clock_of(job)
        message_id, contact_id = job.subject.split(":")
        with job.database.reading() as tx:
            contact = tx.get(Contact, contact_id)
        with self._outlets.lane(contact_id, contact) as is_free:
            if not is_free:
                return now() + outlets.step_aside()
            with job.writing() as tx:
                begun = attempts.begin(tx, message_id, contact_id, now())
            if not isinstance(begun, attempts.Begun):
                return begun
            reply = self._outlets.send(begun.letter, begun.contact, job.database)
        with job.writing() as tx:
            return attempts.finish(tx, begun, reply, now())
