"""What the services read from the environment; docs/settings.md describes each name."""

from pathlib import Path
from typing import Literal

from pydantic import Field, HttpUrl, PositiveFloat, PositiveInt, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from homereach.errors import HomereachError

PREFIX = "HOMEREACH_"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, extra="ignore", frozen=True
    )

    database_url: SecretStr
    redis_url: SecretStr
    archive_url: str

    mqtt_broker: Literal["embedded", "mosquitto"] = "mosquitto"
    mqtt_host: str
    mqtt_port: int = 1883
    mqtt_username: str = "homereach"
    mqtt_password: SecretStr

    api_host: str = "127.0.0.1"
    api_port: int = 8000
    public_url: HttpUrl | None = None
    live_streams: int = Field(default=200, ge=1, le=800)

    workers: PositiveInt = 2
    missing_packets_wait_s: PositiveFloat = 20
    session_end_wait_s: PositiveFloat = 120
    everyday_retention_days: int | None = Field(default=None, ge=1, le=36_500)

    models_dir: Path | None = None

    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    log_format: Literal["plain", "json"] = "plain"
    metrics_port: int | None = None
    ready_file: Path | None = None

    @classmethod
    def from_environment(cls, **given: object) -> "Settings":
        try:
            return cls(**given)  # type: ignore[arg-type]
        except ValidationError as error:
            faults = (f"{PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
            raise HomereachError("settings are missing or wrong. " + "; ".join(faults)) from None
