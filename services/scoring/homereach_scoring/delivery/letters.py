"""What a channel is given to send, and what it answers."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Protocol

from homereach import texts
from homereach.store.database import Database, Transaction
from homereach.store.tables.care import ReminderPreferences
from homereach.store.tables.contacts import Contact
from homereach.store.tables.notices import StaffContact
from homereach.store.tables.outbox import OutboxMessage, Outcome


@dataclass(frozen=True)
class Letter:
    """All that a channel sees of a message, so none can let out more."""

    id: str
    title: str
    text: str
    written_at: datetime
    expires_at: datetime


@dataclass(frozen=True)
class Reply:
    outcome: Outcome
    # In our own words: a server's or a library's can hold addresses and passwords.
    detail: str | None = None
    asked_wait: timedelta = timedelta()


Recipient = Contact | StaffContact


class Channel(Protocol):
    def server(self, contact: Recipient) -> str:
        """A name that contacts share if one outage would hit them all."""

    def send(self, letter: Letter, contact: Recipient, database: Database) -> Reply: ...


def write(tx: Transaction, message: OutboxMessage, contact: Contact, now: datetime) -> Letter:
    preferences = tx.get(ReminderPreferences, message.patient_id)
    language = preferences.content.get("language") if preferences else None
    discreet = texts.catalogue(language or texts.FALLBACK)["discreet"]
    text = message.text if contact.full_text else discreet["body"]
    return Letter(message.id, discreet["title"], text, now, message.expires_at)
