"""The bodies of the patients' routes."""

from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import AfterValidator, AwareDatetime, Field

from homereach.times import utc_now
from homereach_api.shapes import Answer, Body, Line, Page

_time_zones = cache(available_timezones)


def _known_zone(name: str) -> str:
    if name not in _time_zones() or name == "localtime":
        raise ValueError("must be the name of a time zone, such as Europe/Amsterdam")
    return name


def _each_once(tags: list[str]) -> list[str]:
    first_spelling: dict[str, str] = {}
    for tag in tags:
        first_spelling.setdefault(tag.casefold(), tag)
    return list(first_spelling.values())


def _has_begun(day: date) -> date:
    # Somewhere it is tomorrow already.
    if not date(2000, 1, 1) <= day <= utc_now().date() + timedelta(days=1):
        raise ValueError("must be from 2000 on, and not in the future")
    return day


_Zone = Annotated[str, AfterValidator(_known_zone)]
_Tag = Annotated[Line, Field(max_length=50)]
_Tags = Annotated[list[_Tag], Field(max_length=20), AfterValidator(_each_once)]
_PastDay = Annotated[date, AfterValidator(_has_begun)]


class NewPatient(Body):
    name: Line
    affected_side: Literal["left", "right"]
    time_zone: _Zone
    therapist_id: Line | None = Field(
        default=None, description="By default the therapist who enrols; else nobody."
    )
    diagnosis: Line | None = None
    tags: _Tags = []
    enrolled_on: _PastDay | None = Field(default=None, description="By default today.")
    simulated: bool = Field(default=False, description="Not a real person; labelled on screen.")


class PatientChange(Body):
    """What is left out stays as it is. Null clears the therapist or the diagnosis."""

    name: Line | None = None
    affected_side: Literal["left", "right"] | None = Field(
        default=None, description="A correction: it holds for earlier sessions and arm use too."
    )
    time_zone: _Zone | None = None
    moved_at: AwareDatetime | None = Field(
        default=None,
        ge=datetime(2000, 1, 1, tzinfo=UTC),
        description="From when the time zone holds; by default now. Earlier days keep the old one.",
    )
    therapist_id: Line | None = None
    diagnosis: Line | None = None
    tags: _Tags | None = None
    enrolled_on: _PastDay | None = None

    def changes(self) -> dict[str, Any]:
        cleared = self.model_dump(include={"therapist_id", "diagnosis"}, exclude_unset=True)
        return cleared | self.model_dump(exclude={"moved_at"}, exclude_none=True)


class PatientAnswer(Answer):
    id: str
    name: str
    affected_side: str
    time_zone: str
    therapist_id: str | None
    therapist_name: str | None = None
    diagnosis: str | None
    tags: list[str]
    enrolled_on: date
    simulated: bool
    daily_goal_reps: int | None = None
    prescribed_reps_today: int = 0
    reps_today: int = Field(default=0, description="Since midnight in the patient's time zone.")
    last_session_at: datetime | None = None


class PatientPage(Page):
    items: list[PatientAnswer]
