"""The only part of a channel that an API user gives, and so the part that is checked hardest."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase

MAX_ADDRESS_CHARS = 254

# Those of Chrome and its kin, Firefox, Safari and Edge.
KNOWN_PUSH_ORIGINS = (
    "https://fcm.googleapis.com",
    "https://*.push.services.mozilla.com",
    "https://*.push.apple.com",
    "https://*.notify.windows.com",
)
# Narrower than a URL may be, so that no two parsers can disagree on the host.
_ENDPOINT = re.compile(r"(https?://[a-z0-9.-]+(?::\d{1,5})?)/[\w.~:/?&=%+,;!*@$-]*", re.ASCII)


@dataclass(frozen=True)
class AddressForm:
    pattern: str
    description: str
    ignored: str = ""

    def read(self, text: str) -> str:
        address = "".join(character for character in text if character not in self.ignored)
        if len(address) > MAX_ADDRESS_CHARS or not re.fullmatch(self.pattern, address, re.ASCII):
            raise ValueError(f"must be {self.description}")
        return address


ADDRESS_FORMS = {
    "mail": AddressForm(
        r"[\w'+=&#-]+(\.[\w'+=&#-]+)*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+",
        "one mail address in ASCII, such as ann@example.org",
    ),
    "phone": AddressForm(
        r"\+[1-9]\d{6,14}", "a phone number with its country, such as +31 6 12345678", " -()."
    ),
    "handle": AddressForm(r"[\w-]{1,64}", "up to 64 letters, digits, hyphens or underscores"),
}


def push_origin(endpoint: str, further_origins: Iterable[str] = ()) -> str | None:
    """The endpoint's scheme, host and port, if they are those of a push service."""
    parts = _ENDPOINT.fullmatch(endpoint)
    allowed = (*KNOWN_PUSH_ORIGINS, *further_origins)
    return parts[1] if parts and any(fnmatchcase(parts[1], each) for each in allowed) else None
