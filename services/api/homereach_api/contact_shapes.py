"""The bodies of the routes for contacts and delivery attempts."""

from base64 import b64decode, urlsafe_b64encode
from datetime import datetime
from typing import Annotated, Self
from urllib.parse import urlsplit

from cryptography.hazmat.primitives.asymmetric.ec import SECP256R1, EllipticCurvePublicKey
from pydantic import AfterValidator, Field

from homereach.channels import PUSH
from homereach.store.tables.contacts import Contact
from homereach.store.tables.outbox import Outcome
from homereach_api.shapes import Answer, Body, Line, Page

_POINT_BYTES, _SECRET_BYTES = 65, 16
FullText = Annotated[
    bool, Field(strict=True, description="The reminder's own words, which hold health detail.")
]


def _decode(text: str, length: int) -> bytes:
    bare = text.rstrip("=")
    try:
        raw = b64decode(bare + "=" * (-len(bare) % 4), altchars="-_", validate=True)
    except ValueError:
        raw = b""
    if len(raw) != length:
        raise ValueError(f"must be {length} bytes in base64url")
    return raw


def _point(text: str) -> str:
    raw = _decode(text, _POINT_BYTES)
    try:
        EllipticCurvePublicKey.from_encoded_point(SECP256R1(), raw)
    except ValueError:
        raise ValueError("must be a public key on the curve P-256") from None
    return urlsafe_b64encode(raw).decode()


def _secret(text: str) -> str:
    return urlsafe_b64encode(_decode(text, _SECRET_BYTES)).decode()


class NewContact(Body):
    channel: Line = Field(description="A name from `GET /api/v1/channels`.")
    address: Line
    full_text: FullText = False


class SubscriptionKeys(Body):
    p256dh: Annotated[Line, AfterValidator(_point)]
    auth: Annotated[Line, AfterValidator(_secret)]


class NewSubscription(Body):
    """What a browser's `PushSubscription.toJSON()` gives."""

    endpoint: str = Field(max_length=2000)
    keys: SubscriptionKeys
    expirationTime: float | None = Field(default=None, description="Ignored.")
    full_text: FullText = True


class ContactChange(Body):
    full_text: FullText


class ContactAnswer(Answer):
    id: str
    channel: str
    address: str = Field(description="Of a push subscription, only the host.")
    full_text: bool
    created_at: datetime
    retired_at: datetime | None = Field(
        description="When the push service said it was gone, or its sign-in was ended."
    )
    reachable: bool = Field(
        default=True, description="False once it is retired, or its sign-in has expired."
    )

    @classmethod
    def of(cls, contact: Contact, reachable: bool = True) -> Self:
        answer = cls.model_validate(contact)
        answer.reachable = reachable
        if contact.channel == PUSH:
            answer.address = urlsplit(contact.address).netloc
        return answer


class ContactPage(Page):
    items: list[ContactAnswer]


class ChannelAnswer(Answer):
    name: str
    address: str = Field(description="What a contact gives: `mail`, `phone` or `handle`.")


class ChannelPage(Page):
    items: list[ChannelAnswer]


class PushKey(Answer):
    public_key: str = Field(description="In base64url, for `applicationServerKey`.")


class Attempt(Answer):
    id: str
    channel: str
    recipient_id: str = Field(description="A device or a contact.")
    outcome: Outcome
    detail: str | None
    at: datetime
    times: int = Field(description="Cues to one device with one outcome are counted in one item.")
    last_at: datetime


class AttemptPage(Page):
    items: list[Attempt]
