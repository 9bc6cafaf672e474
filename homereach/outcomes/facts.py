"""A patient's last weeks in sum: all that goals and alerts are decided on."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from statistics import median

from homereach.outcomes.adherence import Done, credited_reps
from homereach.outcomes.days import WEEK, Day
from homereach.outcomes.plans import PlanVersion, rounds_of

DAYS_KEPT = 14  # always enough to hold the whole of last week
WEEKS_OF_BASELINE = 4
FEWEST_SESSIONS = 3


@dataclass(frozen=True, slots=True)
class SessionFacts:
    started_at: datetime
    exercise: str | None
    reps: int  # those that are sure
    range_deg: float | None  # None unless it can be trusted, and the patient moved unaided
    start_deg: float = 0.0  # of a joint, from its neutral position
    taught_limit_deg: float | None = None
    overextended_reps: int = 0
    trunk_lean_deg: float | None = None
    poor: bool = False


@dataclass(frozen=True, slots=True)
class DayFacts:
    date: date
    prescribed_reps: int
    credited_reps: int
    reps: int
    use_percent: dict[str, float]  # by measure; empty unless the sensors were worn long enough


@dataclass(frozen=True, slots=True)
class Lean:
    before_deg: float
    lately_deg: float


@dataclass(frozen=True, slots=True)
class Latest:
    start_deg: float = 0.0
    taught_limit_deg: float | None = None


@dataclass(frozen=True, slots=True)
class Facts:
    """Lately means in the last seven days; last week ran from Monday to Sunday."""

    as_of: date
    days: tuple[DayFacts, ...] = ()  # the whole days before `as_of`, in order
    reps_today: int = 0
    sessions_lately: int = 0
    poor_sessions_lately: int = 0
    undelivered_in_a_row: int = 0
    sides_in_question: tuple[date, ...] = ()  # days on which rings or bands seem swapped
    # By exercise.
    last_weeks_ranges_deg: dict[str, tuple[float, ...]] = field(default_factory=dict)
    overextended_lately: dict[str, int] = field(default_factory=dict)
    trunk_lean: dict[str, Lean] = field(default_factory=dict)
    latest: dict[str, Latest] = field(default_factory=dict)


def day_facts(
    day: Day, plans: Sequence[PlanVersion], done: Sequence[Done], use_percent: dict[str, float]
) -> DayFacts:
    start, end = day.span
    own, rounds = [each for each in done if start <= each.started_at < end], rounds_of(day, plans)
    prescribed, reps = sum(each.reps for each in rounds), sum(each.reps for each in own)
    return DayFacts(day.date, prescribed, credited_reps(rounds, own), reps, use_percent)


def sum_up(
    today: Day,
    now: datetime,
    plans: Sequence[PlanVersion],
    sessions: Sequence[SessionFacts],
    use_percent: Mapping[date, dict[str, float]],
) -> Facts:
    done = [Done(each.started_at, each.exercise, each.reps) for each in sessions]
    days = [today.plus(-back) for back in range(DAYS_KEPT, 0, -1)]
    week_from, week_until = today.monday.plus(-7).span[0], today.monday.span[0]
    ranges_deg, overextended = defaultdict(list), defaultdict[str, int](int)
    lately = [each for each in sessions if each.started_at > now - WEEK]
    for each in sessions:
        if (
            each.exercise
            and each.range_deg is not None
            and week_from <= each.started_at < week_until
        ):
            ranges_deg[each.exercise].append(round(each.range_deg, 1))
    for each in lately:
        if each.exercise and each.overextended_reps:
            overextended[each.exercise] += each.overextended_reps
    return Facts(
        as_of=today.date,
        days=tuple(day_facts(day, plans, done, use_percent.get(day.date, {})) for day in days),
        reps_today=sum(each.reps for each in done if each.started_at >= today.span[0]),
        last_weeks_ranges_deg={name: tuple(values) for name, values in ranges_deg.items()},
        sessions_lately=len(lately),
        poor_sessions_lately=sum(each.poor for each in lately),
        overextended_lately=dict(overextended),
        trunk_lean=_trunk_lean(sessions, now),
        latest=_latest(sessions),
    )


def _latest(sessions: Sequence[SessionFacts]) -> dict[str, Latest]:
    measured = defaultdict(list)
    for each in sessions:
        if each.exercise and each.range_deg is not None:
            measured[each.exercise].append(each)
    return {
        exercise: Latest(
            max(round(median(each.start_deg for each in own[-FEWEST_SESSIONS:])), 0),
            own[-1].taught_limit_deg,
        )
        for exercise, own in measured.items()
    }


def _trunk_lean(sessions: Sequence[SessionFacts], now: datetime) -> dict[str, Lean]:
    leans_deg: defaultdict[str, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    for each in sessions:
        if each.exercise and each.trunk_lean_deg is not None:
            leans_deg[each.exercise][each.started_at > now - WEEK].append(each.trunk_lean_deg)
    return {
        exercise: Lean(median(before), median(lately))
        for exercise, (before, lately) in leans_deg.items()
        if min(len(before), len(lately)) >= FEWEST_SESSIONS
    }
