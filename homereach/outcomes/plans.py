"""Plans, and the rounds of exercise that they prescribe on a day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import count
from math import gcd
from typing import Annotated, Self

from pydantic import Field, model_validator

from homereach.outcomes.days import Day
from homereach.outcomes.stop_rules import Rest, StopRuleChanges, is_resting
from homereach.outcomes.values import ClockTime, ExerciseName, Value

USUAL_MAX_TRUNK_LEAN_DEG = 15.0

_Degrees = Annotated[float, Field(ge=5, le=300)]
_Seconds = Annotated[float, Field(ge=0, le=120)]


class PlannedExercise(Value):
    exercise: ExerciseName = Field(description="As sessions name it.")
    sets: int = Field(default=1, ge=1, le=100)
    repetitions: int = Field(default=10, ge=1, le=1000, description="In each set.")
    duration_s: float | None = Field(
        default=None, ge=10, le=3600, description="The time that a glove's stars are held against."
    )
    time_limit_min: float | None = Field(
        default=None, ge=0.1, le=100, description="After which the app stops the exercise."
    )
    target_hold_s: _Seconds | None = None
    start_hold_s: _Seconds | None = None
    target_deg: _Degrees | None = None
    safe_limit_deg: _Degrees | None = None
    max_trunk_lean_deg: float | None = Field(
        default=None,
        ge=1,
        le=90,
        description="A repetition with more earns nothing towards stars. Null means 15.",
    )

    @property
    def reps(self) -> int:
        return self.sets * self.repetitions

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if self.target_deg and self.safe_limit_deg and self.target_deg > self.safe_limit_deg:
            raise ValueError("the target lies past the safe limit")
        return self


class Plan(Value):
    exercises: tuple[PlannedExercise, ...] = Field(max_length=30, description="None ends the plan.")
    days: tuple[Annotated[int, Field(ge=1, le=7)], ...] = Field(
        default=(1, 2, 3, 4, 5, 6, 7), min_length=1, description="Monday is 1."
    )
    from_time: ClockTime = time(10)
    until_time: ClockTime = time(18)
    interval_min: int | None = Field(
        default=None, ge=15, le=1440, description="Between rounds; without it, one round a day."
    )
    draw: int | None = Field(
        default=None, ge=1, description="Makes the exercises a pool, with this many in a round."
    )
    stop_rules: StopRuleChanges | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.from_time >= self.until_time:
            raise ValueError("from_time must come before until_time")
        if len(set(self.days)) < len(self.days):
            raise ValueError("a day is named twice")
        if len({each.exercise for each in self.exercises}) < len(self.exercises):
            raise ValueError("an exercise is named twice")
        if self.draw and self.draw > len(self.exercises):
            raise ValueError("draw is more than there are exercises")
        return self

    def find(self, exercise: str | None) -> PlannedExercise | None:
        return next((each for each in self.exercises if each.exercise == exercise), None)

    def round_times(self) -> list[time]:
        """By the clock on the wall, so that daylight saving moves no round."""
        first, last = (60 * at.hour + at.minute for at in (self.from_time, self.until_time))
        minutes = range(first, max(last, first + 1), self.interval_min or 1440)
        return [time(*divmod(minute, 60)) for minute in minutes]

    def drawn(self, day: date, round_number: int) -> tuple[PlannedExercise, ...]:
        """A pool is gone through in turn, and every round of the day meets every exercise."""
        if self.draw is None:
            return self.exercises
        size, days = len(self.exercises), sorted(self.days)
        plan_day = (day.toordinal() - 1) // 7 * len(days) + days.index(day.isoweekday())
        stride = next(n for n in count(self.draw * len(self.round_times())) if gcd(n, size) == 1)
        first = plan_day * stride + round_number * self.draw
        return tuple(self.exercises[(first + step) % size] for step in range(self.draw))


@dataclass(frozen=True)
class PlanVersion:
    version: int
    effective_from: datetime
    plan: Plan


@dataclass(frozen=True)
class Round:
    starts_at: datetime
    ends_at: datetime
    exercises: tuple[PlannedExercise, ...]
    plan: Plan

    @property
    def reps(self) -> int:
        return sum(each.reps for each in self.exercises)


def in_force(versions: Sequence[PlanVersion], moment: datetime) -> PlanVersion | None:
    """`versions` are in order."""
    return next((each for each in reversed(versions) if each.effective_from <= moment), None)


def rounds_of(day: Day, versions: Sequence[PlanVersion]) -> list[Round]:
    """Each round belongs to the version that is in force when it starts."""
    rounds = []
    for version in versions:
        plan = version.plan
        if not plan.exercises or day.date.isoweekday() not in plan.days:
            continue
        starts = [day.at(at) for at in plan.round_times()]
        ends = [*starts[1:], day.at(plan.until_time)]
        rounds += [
            Round(starts_at, ends_at, plan.drawn(day.date, number), plan)
            for number, (starts_at, ends_at) in enumerate(zip(starts, ends, strict=True))
            # An hour that daylight saving skips has no round.
            if starts_at < ends_at and in_force(versions, starts_at) is version
        ]
    return sorted(rounds, key=lambda each: each.starts_at)


def rounds_to_call(
    day: Day, versions: Sequence[PlanVersion], now: datetime, rests: Sequence[Rest] = ()
) -> list[Round]:
    """A round does not call for an exercise that rests, or that the therapist has since stopped."""
    rounds = []
    for each in rounds_of(day, versions):
        at = max(now, each.starts_at)
        version = in_force(versions, at)
        if version and day.date.isoweekday() in version.plan.days:
            planned = (one for one in each.exercises if version.plan.find(one.exercise))
            kept = tuple(one for one in planned if not is_resting(rests, one.exercise, at))
            rounds += [replace(each, exercises=kept)] if kept else []
    return rounds
