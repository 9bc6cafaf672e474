"""When an exercise is ended for the patient's safety, and for how long it then rests."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field

from homereach.outcomes.values import Value

_Pain = Annotated[int, Field(ge=1, le=10, description="The score that ends an exercise.")]
_Passes = Annotated[
    int, Field(ge=1, le=20, description="The pass of the safe limit that ends a session.")
]


class RestLength(StrEnum):
    NONE = "none"
    NEXT_DAY = "next_day"
    THERAPIST = "therapist"  # until a therapist ends it


class StopRuleChanges(Value):
    """What a plan sets otherwise than its clinic. Null takes the clinic's value."""

    pain_from: _Pain | None = None
    limit_passes: _Passes | None = None
    rest: RestLength | None = None


class StopRules(Value):
    pain_from: _Pain = 7
    limit_passes: _Passes = 3
    rest: RestLength = Field(
        default=RestLength.NONE, description="Until when a stopped exercise gets no reminders."
    )

    def changed_by(self, changes: StopRuleChanges | None) -> Self:
        return self.model_copy(update=changes.model_dump(exclude_none=True)) if changes else self


@dataclass(frozen=True)
class Rest:
    exercise: str | None  # None where it is not known which one hurt, so that all rest
    until: datetime | None  # None until a therapist ends it

    def holds(self, exercise: str | None, at: datetime) -> bool:
        return self.exercise in (None, exercise) and (self.until is None or at < self.until)


def rest_length(rests: Iterable[Rest], exercise: str | None, at: datetime) -> RestLength:
    """The longest of the rests that hold for the exercise at that moment."""
    ends = [rest.until for rest in rests if rest.holds(exercise, at)]
    if not ends:
        return RestLength.NONE
    return RestLength.THERAPIST if None in ends else RestLength.NEXT_DAY


def is_resting(rests: Sequence[Rest], exercise: str, at: datetime) -> bool:
    return any(rest.holds(exercise, at) for rest in rests)
