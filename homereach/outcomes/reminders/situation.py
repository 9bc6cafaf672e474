"""What the rules for reminders look at, and what they ask for."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from datetime import datetime, time
from enum import StrEnum
from typing import Literal, Self

from pydantic import Field, model_validator

from homereach.outcomes.adherence import Done
from homereach.outcomes.days import Day
from homereach.outcomes.plans import Round
from homereach.outcomes.stop_rules import Rest
from homereach.outcomes.values import ClockTime, Value


class Kind(StrEnum):
    """In order of importance."""

    EXERCISE = "exercise"
    BEHIND = "behind"  # on the day's repetitions
    SUMMARY = "summary"
    NUDGE = "nudge"
    PERSONAL_GOAL = "personal_goal"


class Preferences(Value):
    tone: Literal["gentle", "direct", "cheerful"] = "gentle"
    language: str = "en"
    quiet_from: ClockTime = time(21)
    quiet_until: ClockTime = Field(default=time(8), description="As `quiet_from` for none.")
    daily_cap: int = Field(default=6, ge=0, le=50)
    behind_from: ClockTime = Field(default=time(16), description="If behind on repetitions.")
    behind_until: ClockTime = time(20)
    summary_at: ClockTime | None = time(19, 30)
    nudges: bool = True
    personal_goal_every_days: int | None = Field(default=4, ge=1, le=60)

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        if self.behind_from >= self.behind_until:
            raise ValueError("behind_from must come before behind_until")
        return self

    def is_quiet(self, at: time) -> bool:
        if self.quiet_from <= self.quiet_until:
            return self.quiet_from <= at < self.quiet_until
        return at >= self.quiet_from or at < self.quiet_until


@dataclass(frozen=True)
class ArmUse:
    """By the goal's own measure, in percent of the time worn."""

    goal_percent: float
    today_percent: float | None = None
    last_hour_percent: float | None = None
    worn_today_s: float = 0
    worn_last_hour_s: float = 0
    known_until: datetime | None = None


@dataclass(frozen=True)
class Earlier:
    """A reminder of today that is already in the outbox."""

    kind: str
    created_at: datetime
    spent: bool  # it has reached the patient, or still may
    skipped: bool = False
    postponed_until: datetime | None = None


@dataclass(frozen=True)
class Situation:
    day: Day
    now: datetime
    preferences: Preferences
    has_plan: bool = False
    rounds: Sequence[Round] = ()
    done: Sequence[Done] = ()
    exercising: bool = False
    goal_reps: int | None = None
    arm_use: ArmUse | None = None
    personal_goals: Sequence[str] = ()
    earlier: Mapping[str, Earlier] = field(default_factory=dict)  # by occasion
    rests: Sequence[Rest] = ()
    # The exercises of today's events. None stands for an event that names no exercise.
    hurt_today: Set[str | None] = frozenset()

    @property
    def may_urge(self) -> bool:
        return not (self.hurt_today or self.rests)

    @property
    def tone(self) -> str:
        """The other tones praise and spur on, which is wrong after something has hurt."""
        return self.preferences.tone if self.may_urge else "gentle"


@dataclass(frozen=True)
class Reminder:
    kind: Kind
    occasion: str  # within the day; one occasion gets one reminder
    from_at: datetime
    until_at: datetime
    text: str  # a key of the catalogue
    values: Mapping[str, object] = field(default_factory=dict)
    asked_for: bool = False  # by postponing, so that the cap does not hold it back
