from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from homereach.formats.calendar import zone_named
from homereach.motion.plausibility import HIGHEST_RATE_HZ
from homereach.outcomes.values import ExerciseName
from homereach.protocol.packet import SENSORS
from homereach.store.tables.imports import ImportKind
from homereach_api.shapes import Answer, Body, Line, Page


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


def _known_sensor(name: str) -> str:
    if name not in SENSORS:
        raise ValueError(f"must be one of {', '.join(SENSORS)}")
    return name


def _in_our_time(moment: datetime) -> datetime:
    if not 2000 <= moment.year < 3000:
        raise ValueError("must be a date and time such as 2026-03-01T09:30")
    return moment


class ImportOptions(Body):
    kind: ImportKind
    sensor: Annotated[str, AfterValidator(_known_sensor)] | None = Field(
        default=None, description=f"Where a file's only sensor was worn: {', '.join(SENSORS)}."
    )
    exercise: ExerciseName | None = Field(default=None, description="Of a session.")
    side: Literal["left", "right"] | None = Field(
        default=None, description="Of a session; by default the affected arm."
    )
    rate_hz: float | None = Field(
        default=None, ge=1, le=HIGHEST_RATE_HZ, description="For a file without times."
    )
    start: Annotated[datetime, AfterValidator(_in_our_time)] | None = Field(
        default=None, description="When the first sample was taken. It beats the file's own date."
    )
    clock_zone: Annotated[Line, AfterValidator(_known_zone)] | None = Field(
        default=None,
        description="The zone or offset that the sensor's clock was set to, if not the patient's.",
    )


class ImportAnswer(Answer):
    id: str
    kind: ImportKind
    status: Literal["reading", "stored"]
    share_read: float
    sha256: str = Field(description="Of the file, by which a repeat is known.")
    created_at: datetime
    format: str | None
    sensors: list[str]
    samples: int | None
    started_at: datetime | None
    ended_at: datetime | None
    warnings: list[str]
    session_id: str | None = Field(description="The session appears within seconds.")


class NewImport(ImportAnswer):
    already_stored: bool = Field(default=False, description="If so, nothing was changed.")


class ImportPage(Page):
    items: list[ImportAnswer]
