"""Web Push. A repeat has the same topic and tag, and so replaces the first."""

import json
import math
from datetime import timedelta
from http import HTTPStatus

import requests
from pywebpush import WebPushException, webpush

from homereach.channels import vapid
from homereach.channels.addresses import push_origin
from homereach.channels.settings import ChannelSettings
from homereach.store.database import Database
from homereach.store.tables.contacts import Contact
from homereach.store.tables.outbox import Outcome
from homereach.times import to_epoch_ms
from homereach_scoring.delivery.letters import Letter, Recipient, Reply

# A push holds 3,993 bytes, and a character takes up to six in JSON.
MAX_TEXT_CHARS = 600
_GONE = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
_LONGEST_ASKED_WAIT_S = 3600


class Push:
    def __init__(self, settings: ChannelSettings) -> None:
        self._settings = settings

    def server(self, contact: Recipient) -> str:
        return push_origin(contact.address, self._settings.push_origins) or contact.id

    def send(self, letter: Letter, contact: Recipient, database: Database) -> Reply:
        assert isinstance(contact, Contact)  # staff have no push subscriptions
        # The API has checked this too, but the operator may have changed the list since.
        if push_origin(contact.address, self._settings.push_origins) is None:
            return Reply(Outcome.REFUSED, "the endpoint is not at an allowed push service")
        try:
            self._post(letter, contact, database)
        except WebPushException as error:
            if error.response is None:
                raise
            return _judge(error.response)
        except requests.TooManyRedirects:
            return Reply(Outcome.REFUSED, "the push service answered with a redirect")
        except requests.Timeout:
            return Reply(Outcome.FAILED, "the push service did not answer in time")
        except requests.RequestException:
            return Reply(Outcome.FAILED, "the push service cannot be reached")
        return Reply(Outcome.ACCEPTED)

    def _post(self, letter: Letter, contact: Contact, database: Database) -> None:
        with requests.Session() as session:
            session.max_redirects = 0  # one could lead into our own network
            webpush(
                {"endpoint": contact.address, "keys": contact.push_keys},
                _payload(letter),
                vapid_private_key=vapid.signing_key(database),
                vapid_claims={"sub": self._settings.push_operator},
                ttl=math.floor((letter.expires_at - letter.written_at).total_seconds()),
                headers={"Topic": letter.id, "Urgency": "high"},
                timeout=self._settings.send_timeout_s,
                requests_session=session,
            )


def _payload(letter: Letter) -> str:
    fits = len(letter.text) <= MAX_TEXT_CHARS
    notification = {
        "tag": letter.id,
        "title": letter.title,
        "body": letter.text if fits else letter.text[: MAX_TEXT_CHARS - 1] + "…",
        "expires_utc_ms": to_epoch_ms(letter.expires_at),
    }
    return json.dumps(notification, ensure_ascii=False)


def _judge(response: requests.Response) -> Reply:
    status = response.status_code
    detail = f"the push service answered {status}"
    if status < HTTPStatus.MULTIPLE_CHOICES:
        return Reply(Outcome.ACCEPTED)
    if status in _GONE:
        return Reply(Outcome.GONE, detail)
    if status not in _PASSING and status < HTTPStatus.INTERNAL_SERVER_ERROR:
        return Reply(Outcome.REFUSED, detail)
    asked = response.headers.get("Retry-After", "")
    asked_s = min(float(asked), _LONGEST_ASKED_WAIT_S) if asked.isdecimal() else 0
    return Reply(Outcome.FAILED, detail, timedelta(seconds=asked_s))
