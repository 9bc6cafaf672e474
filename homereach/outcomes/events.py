"""Harm that has happened: pain, a passed safe limit, or a problem that the patient reports.

Each event belongs to one alert, which stays open until a person acknowledges it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any

from homereach.outcomes.alerts import (
    STRONG_PAIN,
    AlertKind,
    Finding,
    counted,
    exercise_name,
    has_risen,
)
from homereach.outcomes.days import WEEK
from homereach.outcomes.stop_rules import StopRules

KINDS = (AlertKind.PROBLEM, AlertKind.PAIN, AlertKind.OVEREXTENSION)
PAIN_COMPARED_OVER = 2 * WEEK
# Pain that is still as strong after this long is news again.
ACKNOWLEDGEMENT_COVERS = WEEK
# The app offers scores in steps of 2, so a change of one step may be no more than wavering.
CLEAR_CHANGE_OF_PAIN = 3
# Measuring a session again moves its peak by less than this.
FURTHER_DEG = 10

PainScores = Sequence[tuple[datetime, float]]


class Problem(StrEnum):
    PAIN = "pain"
    SWELLING = "swelling"
    FALL = "fall"
    DIZZY = "dizzy"
    OTHER = "other"


_PROBLEM_WORDS = {
    Problem.PAIN: "pain",
    Problem.SWELLING: "swelling",
    Problem.FALL: "a fall",
    Problem.DIZZY: "dizziness",
    Problem.OTHER: "that something is wrong",
}


@dataclass(frozen=True)
class Passes:
    """All that is known so far of one session's passes of its safe limit."""

    count: int
    first_at: datetime
    limit_deg: float | None = None
    peak_deg: float | None = None
    doubt: str | None = None  # why the angle cannot be trusted, as a sentence


@dataclass(frozen=True)
class Stop:
    """The app's word that it ended a session for passing the safe limit."""

    session_id: str | None
    exercise: str | None
    passes: int
    started_at: datetime
    at: datetime


@dataclass(frozen=True)
class Event:
    kind: AlertKind
    about: str  # as in `Finding`
    at: datetime
    exercise: str | None = None
    level: float | None = None  # a score of pain, or how far the arm went in degrees
    count: int = 1  # of passes, those that no earlier event holds
    details: dict[str, Any] = field(default_factory=dict)


def of_pain(at: datetime, score: float, scores: PainScores, rules: StopRules) -> Event | None:
    """None unless the score is strong, has risen, or ends an exercise by the stop rules."""
    earlier = (each for when, each in scores if at - PAIN_COMPARED_OVER <= when <= at)
    least = min([score, *earlier])
    if score < strong_pain(rules) and not has_risen(score, least):
        return None
    return Event(AlertKind.PAIN, "", at, level=score, details={"least_lately": least})


def of_problem(problem: Problem, at: datetime, exercise: str | None, by_carer: bool) -> Event:
    details = {"problem": problem.value, "by_carer": by_carer}
    if problem is Problem.PAIN:
        return Event(AlertKind.PAIN, "", at, exercise, details=details)
    return Event(AlertKind.PROBLEM, problem.value, at, exercise, details=details)


def of_passes(
    passes: Passes, session_id: str, exercise: str | None, known: Sequence[Event]
) -> Event | None:
    """What the passes add to the session's `known` events, so that none is raised twice."""
    further = passes.count - sum(each.count for each in known)
    known_deg = max((each.level for each in known if each.level is not None), default=None)
    is_further = known_deg is not None and (passes.peak_deg or 0) > known_deg + FURTHER_DEG
    is_first_measure = known_deg is None and passes.peak_deg is not None
    if not passes.count or not (further > 0 or is_further or is_first_measure):
        return None
    details = {
        "session_id": session_id,
        "in_session": passes.count,
        "limit_deg": passes.limit_deg,
        "doubt": passes.doubt,
        "is_further": is_further,
    }
    kind, about = AlertKind.OVEREXTENSION, known[0].about if known else exercise or ""
    return Event(kind, about, passes.first_at, exercise, passes.peak_deg, max(further, 0), details)


def strong_pain(rules: StopRules) -> int:
    """The therapist hears of any pain for which the app stops, and always of strong pain."""
    return min(STRONG_PAIN, rules.pain_from)


def is_measure_alone(event: Event) -> bool:
    """Whether it only gives the angle of passes that the app has reported already."""
    is_pass = event.kind is AlertKind.OVEREXTENSION
    return is_pass and not event.count and not event.details["is_further"]


def is_news(event: Event, known: Sequence[Event], since: datetime, scores: PainScores) -> bool:
    """Whether it is worse or new for someone who has had the `known` events since that moment."""
    if event.kind is not AlertKind.PAIN or event.level is None:
        return not is_measure_alone(event)
    as_bad_at = [each.at for each in known if (each.level or 0) >= event.level]
    if not as_bad_at or event.at > since + ACKNOWLEDGEMENT_COVERS:
        return True
    between = (score for at, score in scores if max(as_bad_at) < at < event.at)
    return any(score <= event.level - CLEAR_CHANGE_OF_PAIN for score in between)


def has_eased(known: Sequence[Event], scores: PainScores) -> bool:
    """Whether the latest score is clearly below the worst of those events."""
    worst = max((each.level for each in known if each.level is not None), default=None)
    return worst is None or (bool(scores) and scores[-1][1] <= worst - CLEAR_CHANGE_OF_PAIN)


def ends_exercise(event: Event, rules: StopRules) -> bool:
    if event.kind is AlertKind.OVEREXTENSION:
        # Only the event with the deciding pass, or each later one would begin the rest again.
        so_far = int(event.details["in_session"])
        return so_far - event.count < rules.limit_passes <= so_far
    return bool(event.details.get("rated_in_app")) and (event.level or 0) >= rules.pain_from


def summed_up(events: Sequence[Event]) -> Finding:
    """The events of one alert, as what that alert says."""
    first = events[0]
    message, evidence = (_passes if first.kind is AlertKind.OVEREXTENSION else _felt)(events)
    last_at = max(each.at for each in events).isoformat()
    return Finding(first.kind, first.about, message, evidence | {"last_at": last_at})


def _passes(events: Sequence[Event]) -> tuple[str, dict[str, Any]]:
    worst = max(events, key=lambda each: each.level or 0)
    limit_deg, doubt = worst.details["limit_deg"], worst.details["doubt"]
    by_session = {each.details["session_id"]: each.details["in_session"] for each in events}
    count = sum(each.count for each in events) or sum(by_session.values())
    message = f"{exercise_name(worst.about)}: {counted(count, 'movement')} past the safe limit"
    if limit_deg is not None and worst.level is not None:
        message += f" of {limit_deg:.0f}°, as far as {worst.level:.0f}°"
    if all(each.details.get("is_unconfirmed") for each in events):
        doubt = "Measured as a whole, the session shows no pass."
    message += f". The angle is in doubt. {doubt}" if doubt else "."
    angles = {"safe_limit_deg": limit_deg, "peak_deg": worst.level, "doubt": doubt}
    sessions = {"session_ids": list(by_session)}
    return message, {"exercise": worst.about or None, "reps": count, **angles, **sessions}


def _felt(events: Sequence[Event]) -> tuple[str, dict[str, Any]]:
    is_pain = events[0].kind is AlertKind.PAIN
    sentences, evidence = [], dict[str, Any].fromkeys(("score", "least_lately") if is_pain else ())
    if reports := [each for each in events if "problem" in each.details]:
        latest = max(reports, key=lambda each: each.at)
        who = "Family" if latest.details["by_carer"] else "The patient"
        what = _PROBLEM_WORDS[Problem(latest.details["problem"])]
        times = f", {len(reports)} times" if len(reports) > 1 else ""
        sentences.append(f"{who} reported {what}{_during(latest)}{times}.")
        evidence |= {**latest.details, "reports": len(reports), "at": latest.at.isoformat()}
    if scored := [(each.level, each.at, each) for each in events if each.level is not None]:
        score, at, worst = max(scored, key=lambda each: each[:2])
        least = worst.details["least_lately"]
        rise = f", up from {least:g}" if has_risen(score, least) else ""
        during = "" if reports else _during(worst)
        sentences.append(f"Pain reached {score:g} out of 10{during}{rise}.")
        evidence |= {"score": score, "least_lately": least, "at": at.isoformat()}
    return " ".join(sentences), evidence


def _during(event: Event) -> str:
    return f" during {event.exercise.replace('_', ' ')}" if event.exercise else ""
