"""What calls for the therapist's attention just now.

The alert of a condition lasts for as long as its finding does. That of an event is raised by
`events`, and its finding here only says for how long it stays listed once it is acknowledged.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from itertools import pairwise, takewhile
from typing import Any

from homereach.outcomes.days import WEEK
from homereach.outcomes.facts import FEWEST_SESSIONS, Facts

SILENT_AFTER_DAYS, ALL_DAY_SILENT_AFTER_DAYS = 3, 1
MISSED_DAYS = 3
GROWING_LEAN_DEG = 5
LEAST_FURTHER_FALL_DEG = 5
STRONG_PAIN, MODERATE_PAIN, PAIN_RISE = 7, 4, 2
UNDELIVERED_IN_A_ROW = 3


class AlertKind(StrEnum):
    SILENT_DEVICE = "silent_device"
    MISSED_DAYS = "missed_days"
    DECLINE = "decline"
    OVEREXTENSION = "overextension"
    COMPENSATION = "compensation"
    PAIN = "pain"
    PROBLEM = "problem"  # reported in the app; a report of pain has the kind `pain`
    POOR_DATA = "poor_data"
    SIDES_IN_QUESTION = "sides_in_question"
    UNDELIVERABLE = "undeliverable"
    GOAL_REACHED = "goal_reached"


@dataclass(frozen=True)
class Finding:
    kind: AlertKind
    about: str  # tells findings of one kind apart: a device, an exercise, a goal
    message: str
    evidence: dict[str, Any]
    # Of a condition that can deepen: how bad it is, and by how much more it is worth a new alert.
    level: float | None = None
    worse_by: float = 0.0

    def is_worse_than(self, level: float | None) -> bool:
        return self.level is not None and level is not None and self.level >= level + self.worse_by


@dataclass(frozen=True)
class DeviceHeard:
    id: str
    kind: str
    at: datetime  # or when it was handed out, if it has said nothing since
    plan_days: Sequence[int] = ()

    @property
    def silent_from(self) -> datetime:
        """A device may well be off on the plan's days of rest."""
        if self.kind in ("rings", "wrists"):
            return self.at + timedelta(days=ALL_DAY_SILENT_AFTER_DAYS)
        days = sorted(self.plan_days)
        apart = [
            later - earlier for earlier, later in pairwise([*days, *(d + 7 for d in days[:1])])
        ]
        return self.at + timedelta(days=max(SILENT_AFTER_DAYS, max(apart, default=0) + 1))


@dataclass
class Signs:
    """What bears on alerts besides the sessions."""

    devices: list[DeviceHeard] = field(default_factory=list)
    pain: list[tuple[datetime, float]] = field(default_factory=list)  # oldest first
    declines: dict[str, tuple[float, float]] = field(default_factory=dict)  # change and its noise
    reached_goals: dict[str, str] = field(default_factory=dict)  # in words, by id
    strong_pain: int = STRONG_PAIN


def findings(facts: Facts, signs: Signs, now: datetime) -> list[Finding]:
    return [
        *_silent_devices(signs.devices, now),
        *_missed_days(facts),
        *_declines(signs.declines),
        *_movement(facts),
        *_pain(signs.pain, signs.strong_pain, now),
        *_poor_data(facts),
        *_undeliverable(facts.undelivered_in_a_row),
        *(
            Finding(AlertKind.GOAL_REACHED, goal, f"Goal reached: {words}.", {"goal_id": goal})
            for goal, words in signs.reached_goals.items()
        ),
    ]


def goal_in_words(kind: str, subject: str | None, target: str) -> str:
    if kind == "range":
        return f"{target} in {(subject or '').replace('_', ' ')}"
    return f"arm use of {target}" if kind == "arm_use" else f"{target} a day"


def has_risen(pain: float, least_lately: float) -> bool:
    return pain >= MODERATE_PAIN and pain - least_lately >= PAIN_RISE


def next_silence(devices: Sequence[DeviceHeard], now: datetime) -> datetime | None:
    return min((at for each in devices if (at := each.silent_from) > now), default=None)


def _silent_devices(devices: Sequence[DeviceHeard], now: datetime) -> Iterator[Finding]:
    for device in devices:
        if now >= device.silent_from:
            days = (now - device.at).days
            message = f"Nothing has come from the {device.kind} device for {counted(days, 'day')}."
            evidence = {"device_id": device.id, "last_heard_at": device.at.isoformat()}
            yield Finding(AlertKind.SILENT_DEVICE, device.id, message, evidence)


def _missed_days(facts: Facts) -> Iterator[Finding]:
    planned = [day for day in reversed(facts.days) if day.prescribed_reps or day.reps]
    missed = list(takewhile(lambda day: not day.reps, planned))
    if len(missed) >= MISSED_DAYS and not facts.reps_today:
        or_more = " or more" if len(missed) == len(planned) else ""  # the facts go back no further
        message = f"No exercise has arrived for the last {len(missed)}{or_more} days of the plan."
        dates = [day.date.isoformat() for day in reversed(missed)]
        yield Finding(AlertKind.MISSED_DAYS, "", message, {"dates": dates})


def _declines(declines: Mapping[str, tuple[float, float]]) -> Iterator[Finding]:
    for exercise, (change_deg, noise_deg) in declines.items():
        message = (
            f"{exercise_name(exercise)}: the range has fallen by {-change_deg:.0f}°, "
            f"where {noise_deg:.0f}° could be noise."
        )
        evidence = {"exercise": exercise, "change_deg": change_deg, "mdc_deg": noise_deg}
        worse_by_deg = max(noise_deg, LEAST_FURTHER_FALL_DEG)
        yield Finding(AlertKind.DECLINE, exercise, message, evidence, -change_deg, worse_by_deg)


def _movement(facts: Facts) -> Iterator[Finding]:
    for exercise, reps in facts.overextended_lately.items():
        passes = counted(reps, "movement")
        message = f"{exercise_name(exercise)}: {passes} past the safe limit in 7 days."
        yield Finding(
            AlertKind.OVEREXTENSION, exercise, message, {"exercise": exercise, "reps": reps}
        )
    for exercise, lean in facts.trunk_lean.items():
        if lean.lately_deg - lean.before_deg >= GROWING_LEAN_DEG:
            message = (
                f"{exercise_name(exercise)}: the trunk leans {lean.lately_deg:.0f}°, "
                f"up from {lean.before_deg:.0f}° in the weeks before."
            )
            evidence = {"before_deg": lean.before_deg, "lately_deg": lean.lately_deg}
            kind, about = AlertKind.COMPENSATION, {"exercise": exercise, **evidence}
            yield Finding(kind, exercise, message, about, lean.lately_deg, GROWING_LEAN_DEG)


def _pain(
    scores: Sequence[tuple[datetime, float]], strong: int, now: datetime
) -> Iterator[Finding]:
    if not scores or scores[-1][0] < now - WEEK:
        return
    (at, latest), least = scores[-1], min(score for _, score in scores)
    risen = has_risen(latest, least)
    if risen or latest >= strong:
        message = f"Pain is {latest:g} out of 10" + (f", up from {least:g}." if risen else ".")
        evidence = {"score": latest, "least_lately": least, "at": at.isoformat()}
        yield Finding(AlertKind.PAIN, "", message, evidence)


def _poor_data(facts: Facts) -> Iterator[Finding]:
    poor, sessions = facts.poor_sessions_lately, facts.sessions_lately
    if sessions >= FEWEST_SESSIONS and 2 * poor >= sessions:
        message = f"{poor} of the last {sessions} sessions could not be measured well."
        yield Finding(AlertKind.POOR_DATA, "", message, {"poor": poor, "sessions": sessions})
    if days := facts.sides_in_question:
        message = f"The rings or bands seem to have been swapped on {counted(len(days), 'day')}."
        dates = [day.isoformat() for day in days]
        yield Finding(AlertKind.SIDES_IN_QUESTION, "", message, {"dates": dates})


def _undeliverable(in_a_row: int) -> Iterator[Finding]:
    if in_a_row >= UNDELIVERED_IN_A_ROW:
        message = f"The last {in_a_row} reminders reached neither a device nor an address."
        yield Finding(AlertKind.UNDELIVERABLE, "", message, {"reminders": in_a_row})


def exercise_name(exercise: str) -> str:
    spaced = exercise.replace("_", " ") or "an unnamed exercise"
    return spaced[0].upper() + spaced[1:]


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"
