"""The channels that the operator has set up; docs/delivery.md describes each name."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, HttpUrl, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict, SettingsError

from homereach.channels import DEVICE, MAIL, PUSH
from homereach.channels.addresses import ADDRESS_FORMS, AddressForm
from homereach.errors import HomereachError
from homereach.settings import PREFIX

PLACEHOLDER = re.compile(r"\{(" + "|".join(ADDRESS_FORMS) + r")\}")
_ORIGIN = r"https?://(\*\.)?[a-z0-9.-]+(:\d{1,5})?"
_MAX_WAIT_S = 86_400


def _split(given: object) -> object:
    return given.replace(",", " ").split() if isinstance(given, str) else given


class ChannelSettings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX,
        env_nested_delimiter="__",
        env_nested_max_split=1,
        env_ignore_empty=True,
        extra="ignore",
        frozen=True,
    )

    mail_url: SecretStr | None = None
    channel_url: dict[str, SecretStr] = {}
    dashboard_url: HttpUrl | None = None  # for the link in a notice to staff
    push_origins: Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)] = ()
    push_operator: str = Field(
        default="mailto:homereach@localhost",
        pattern=r"^(mailto:[^@\s]+@(localhost|[\w-]+(\.[\w-]+)+)|https://[\w-]+(\.[\w-]+)+)$",
    )
    escalate_after_s: float = Field(default=300, ge=0, le=_MAX_WAIT_S)
    send_timeout_s: float = Field(default=10, gt=0, le=_MAX_WAIT_S)

    @field_validator("push_origins")
    @classmethod
    def _check_origins(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(_ORIGIN, origin) for origin in origins):
            raise ValueError("each must be like https://push.example.org, without a path")
        return origins

    @field_validator("channel_url")
    @classmethod
    def _check_channels(cls, urls: dict[str, SecretStr]) -> dict[str, SecretStr]:
        for name, secret in urls.items():
            url = secret.get_secret_value()
            if name in (DEVICE, PUSH, MAIL):
                raise ValueError(f"the name {name} is taken")
            if len(PLACEHOLDER.findall(url)) != 1:
                raise ValueError(f"{name} needs one of {{phone}}, {{mail}} and {{handle}}, once")
            # In the host's place, an address would choose whom the server calls.
            if not re.match(r"\w+://[^/?{]*[^/?{][/?]", url):
                raise ValueError(f"{name} must have the address in its path or query")
        return urls

    @classmethod
    def from_environment(cls) -> Self:
        try:
            return cls()
        except ValidationError as error:
            faults = (f"{PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
            raise HomereachError("settings are wrong. " + "; ".join(faults)) from None
        except SettingsError:
            raise HomereachError(f"name each channel, as in {PREFIX}CHANNEL_URL__SMS") from None

    def address_forms(self) -> dict[str, str]:
        """The name of each outside channel's form of address."""
        forms = {MAIL: "mail"} if self.mail_url else {}
        for name, url in self.channel_url.items():
            (forms[name],) = PLACEHOLDER.findall(url.get_secret_value())
        return forms

    def address_form(self, channel: str) -> AddressForm | None:
        return ADDRESS_FORMS.get(self.address_forms().get(channel, ""))
