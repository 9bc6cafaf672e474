"""Text messages, chat and whatever else Apprise can reach."""

import logging
from urllib.parse import quote

from apprise import Apprise, NotifyFormat
from pydantic import SecretStr

from homereach.channels.settings import PLACEHOLDER
from homereach.errors import HomereachError
from homereach.settings import PREFIX
from homereach.store.database import Database
from homereach.store.tables.outbox import Outcome
from homereach_scoring.delivery.letters import Letter, Recipient, Reply

_SAMPLES = {"mail": "ann@example.org", "phone": "+12025550123", "handle": "12345678"}

# Its log names recipients, and at DEBUG holds the text.
logging.getLogger("apprise").propagate = False


class OtherChannel:
    def __init__(self, name: str, url: SecretStr, timeout_s: float) -> None:
        self._name, self._url, self._timeout_s = name, url, timeout_s
        (form,) = PLACEHOLDER.findall(url.get_secret_value())
        if not self._addressed_to(_SAMPLES[form]):
            raise HomereachError(f"Apprise cannot use {PREFIX}CHANNEL_URL__{name.upper()}")

    def server(self, contact: Recipient) -> str:
        return self._name

    def send(self, letter: Letter, contact: Recipient, database: Database) -> Reply:
        service = self._addressed_to(contact.address)
        if not service:
            return Reply(Outcome.REFUSED, "the service cannot use this address")
        # Declared as text, it is escaped for services that read HTML or Markdown.
        if service.notify(
            letter.text, letter.title, body_format=NotifyFormat.TEXT, timeout=self._timeout_s
        ):
            return Reply(Outcome.ACCEPTED)
        return Reply(Outcome.FAILED, "the service did not accept it")

    def _addressed_to(self, address: str) -> Apprise | None:
        url = PLACEHOLDER.sub(quote(address, safe=""), self._url.get_secret_value())
        plugin = Apprise.instantiate(url)
        return None if plugin is None else Apprise(plugin)
