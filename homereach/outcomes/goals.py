"""The weekly look at a measurable goal, and the next step that it leads to."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from math import floor
from statistics import median

from homereach.outcomes.days import WEEK
from homereach.outcomes.facts import DayFacts, Facts, Latest
from homereach.outcomes.plans import PlanVersion

MET_SHARE = 0.7  # of the days judged: five of seven
MISSED_SHARE = 0.5
FEWEST_DAYS = 3
FEWEST_RANGES = 2
MISSES_BEFORE_DOWN = 2


class GoalKind(StrEnum):
    RANGE = "range"  # degrees, in one exercise
    REPETITIONS = "repetitions"  # a day
    ARM_USE = "arm_use"  # percent of the time worn
    PERSONAL = "personal"  # what the patient wants to get back to


class StepStatus(StrEnum):
    KEPT = "kept"  # the review changed nothing
    PROPOSED = "proposed"
    APPROVED = "approved"
    REJECTED = "rejected"
    AUTOMATIC = "automatic"
    LAPSED = "lapsed"  # overtaken before anybody decided


ARM_USE_MEASURES = ("affected_use_share", "bilateral_use_share")
DEFAULT_STEPS = {GoalKind.RANGE: 5.0, GoalKind.REPETITIONS: 10.0, GoalKind.ARM_USE: 5.0}
HIGHEST = {GoalKind.RANGE: 300.0, GoalKind.REPETITIONS: 10_000.0, GoalKind.ARM_USE: 100.0}
_UNITS = {GoalKind.RANGE: "°", GoalKind.REPETITIONS: " repetitions", GoalKind.ARM_USE: "%"}


class Outcome(StrEnum):
    MET = "met"
    PARTLY = "partly"
    MISSED = "missed"
    UNKNOWN = "unknown"  # too little data, which is no miss


@dataclass(frozen=True)
class Goal:
    kind: GoalKind
    subject: str | None  # the exercise of a range, or the measure of arm use
    target: float
    step: float
    aim: float | None = None  # where the steps end
    safe_limit: float | None = None
    since: date = date.min  # days before this one had another target, or none


@dataclass(frozen=True)
class Review:
    outcome: Outcome
    target: float  # for the coming week
    reason: str
    reached: bool = False  # met, with no further to go


def in_words(kind: GoalKind, value: float) -> str:
    return f"{round(value, 1):g}{_UNITS[kind]}"


def safe_range_deg(exercise: str | None, plan: PlanVersion | None, facts: Facts) -> float | None:
    """The plan's limit or else the taught one, less the angle at which a joint starts."""
    planned, latest = plan and plan.plan.find(exercise), facts.latest.get(exercise or "", Latest())
    limit_deg = (planned and planned.safe_limit_deg) or latest.taught_limit_deg
    return None if limit_deg is None else max(floor(limit_deg - latest.start_deg), 1)


def last_monday(facts: Facts) -> date:
    return facts.as_of - timedelta(days=facts.as_of.weekday()) - WEEK


def review(goal: Goal, facts: Facts, earlier: Sequence[Outcome]) -> Review:
    """`earlier` are the outcomes at this same target, oldest first."""
    outcome, evidence = (
        _judge_range(goal, facts) if goal.kind is GoalKind.RANGE else _judge_days(goal, facts)
    )
    if (
        outcome is Outcome.MET
        and goal.kind is GoalKind.RANGE
        and goal.subject in facts.overextended_lately
    ):
        return Review(
            outcome, goal.target, f"{evidence} The goal stays, as the safe limit was passed."
        )
    if outcome is Outcome.MET:
        return _step_up(goal, evidence)
    judged = [each for each in (*earlier, outcome) if each is not Outcome.UNKNOWN]
    missed_often = judged[-MISSES_BEFORE_DOWN:] == [Outcome.MISSED] * MISSES_BEFORE_DOWN
    if outcome is Outcome.MISSED and missed_often and goal.target > goal.step:
        target = goal.target - goal.step
        why = f"It was missed {MISSES_BEFORE_DOWN} weeks running"
        return Review(
            outcome, target, f"{evidence} {why}, so it goes down to {in_words(goal.kind, target)}."
        )
    return Review(outcome, goal.target, f"{evidence} The goal stays.")


def _step_up(goal: Goal, evidence: str) -> Review:
    limits = {
        "the safe limit": goal.safe_limit,
        "the aim": goal.aim,
        "the most": HIGHEST[goal.kind],
    }
    ceiling, name = min((value, name) for name, value in limits.items() if value is not None)
    if goal.target >= ceiling:
        reason = f"{evidence} The goal stays, as {in_words(goal.kind, ceiling)} is {name}."
        return Review(Outcome.MET, goal.target, reason, reached=True)
    target = min(goal.target + goal.step, ceiling)
    held = f", which is {name}" if target == ceiling else ""
    return Review(
        Outcome.MET, target, f"{evidence} It goes up to {in_words(goal.kind, target)}{held}."
    )


def _judge_range(goal: Goal, facts: Facts) -> tuple[Outcome, str]:
    ranges_deg = facts.last_weeks_ranges_deg.get(goal.subject or "", ())
    if len(ranges_deg) < FEWEST_RANGES:
        return Outcome.UNKNOWN, "Last week had too few well-measured sessions to judge by."
    range_deg = round(median(ranges_deg))
    evidence = (
        f"The range was {range_deg}° over {len(ranges_deg)} sessions last week, "
        f"against a goal of {in_words(goal.kind, goal.target)}."
    )
    if range_deg >= goal.target:
        return Outcome.MET, evidence
    return Outcome.MISSED if range_deg < goal.target - goal.step else Outcome.PARTLY, evidence


def _judge_days(goal: Goal, facts: Facts) -> tuple[Outcome, str]:
    monday = last_monday(facts)
    week = [day for day in facts.days if max(monday, goal.since) <= day.date < monday + WEEK]
    values = _daily_values(goal, week)
    if len(values) < FEWEST_DAYS:
        return Outcome.UNKNOWN, "Last week had too few days with data to judge by."
    met = sum(value >= goal.target for value in values)
    target = in_words(goal.kind, goal.target)
    evidence = f"The goal of {target} was met on {met} of {len(values)} days last week."
    if met >= MET_SHARE * len(values):
        return Outcome.MET, evidence
    return Outcome.MISSED if met < MISSED_SHARE * len(values) else Outcome.PARTLY, evidence


def _daily_values(goal: Goal, week: Sequence[DayFacts]) -> list[float]:
    if goal.kind is GoalKind.ARM_USE:
        return [day.use_percent[goal.subject] for day in week if goal.subject in day.use_percent]
    if not any(day.reps for day in week):
        return []  # the device may as well have been silent
    # A plan's days of rest are not held against the patient.
    return [day.reps for day in [day for day in week if day.prescribed_reps] or week]
