"""What has changed in a plan since a draft of it was begun, in words."""

import calendar
from collections.abc import Iterator, Sequence
from datetime import time

from pydantic import BaseModel

from homereach.outcomes.alerts import exercise_name
from homereach.outcomes.plans import Plan, PlanVersion
from homereach.outcomes.stop_rules import RestLength, StopRuleChanges

_NO_PLAN = Plan(exercises=())
_CLINICS = "the clinic's rule"
# By field: its name, its unit, and what it means to have no value.
_TERMS = {
    "sets": ("number of sets", "", "none"),
    "repetitions": ("number of repetitions", "", "none"),
    "duration_s": ("duration", " s", "none"),
    "time_limit_min": ("time limit", " min", "none"),
    "target_hold_s": ("hold at the target", " s", "none"),
    "start_hold_s": ("hold at the start", " s", "none"),
    "target_deg": ("target", "°", "none"),
    "safe_limit_deg": ("safe limit", "°", "none"),
    "max_trunk_lean_deg": ("trunk lean allowed", "°", "the usual"),
    "days": ("choice of days", "", "none"),
    "from_time": ("start of the first round", "", "none"),
    "until_time": ("end of the last round", "", "none"),
    "interval_min": ("time between rounds", " min", "a day"),
    "draw": ("number of exercises in a round", "", "all"),
    "pain_from": ("pain that stops an exercise", "", _CLINICS),
    "limit_passes": ("number of passes of the limit that stops an exercise", "", _CLINICS),
    "rest": ("rest after a stop", "", _CLINICS),
}
_APART = ("exercise", "exercises", "stop_rules")
_RESTS = {
    RestLength.NONE: "none",
    RestLength.NEXT_DAY: "until the next day",
    RestLength.THERAPIST: "until the therapist's word",
}


def since(base_version: int, versions: Sequence[PlanVersion]) -> str:
    """`versions` are in order, from the first."""
    if base_version > len(versions):
        return f"Nothing was saved, because this plan has no version {base_version}."
    base = versions[base_version - 1].plan if base_version else _NO_PLAN
    changes = " ".join(_changes(base, versions[-1].plan)) or "Its terms are the same as before."
    return f"Nothing was saved, because version {len(versions)} was written meanwhile. {changes}"


def _changes(old: Plan, new: Plan) -> Iterator[str]:
    if old.exercises and not new.exercises:
        yield "The plan was ended."
        return
    for planned in new.exercises:
        name = exercise_name(planned.exercise)
        if was := old.find(planned.exercise):
            yield from (f"{name}: the {each}." for each in _differences(was, planned))
        else:
            given = planned.model_dump(exclude={"exercise"}, exclude_none=True)
            terms = (f"{_term(field)[0]} {_value(field, value)}" for field, value in given.items())
            yield f"{name} was added ({', '.join(terms)})."
    for planned in old.exercises:
        if not new.find(planned.exercise):
            yield f"{exercise_name(planned.exercise)} was removed."
    old_rules, new_rules = (plan.stop_rules or StopRuleChanges() for plan in (old, new))
    for each in (*_differences(old, new), *_differences(old_rules, new_rules)):
        yield f"The {each}."


def _differences(old: BaseModel, new: BaseModel) -> Iterator[str]:
    for (field, was), (_, now) in zip(old, new, strict=True):
        if field not in _APART and _value(field, was) != _value(field, now):
            yield f"{_term(field)[0]} is now {_value(field, now)} (it was {_value(field, was)})"


def _term(field: str) -> tuple[str, str, str]:
    """A field that has no words yet is still told."""
    return _TERMS.get(field, (field.replace("_", " "), "", "none"))


def _value(field: str, value: object) -> str:
    _, unit, if_none = _term(field)
    match value:
        case None:
            return if_none
        case RestLength():
            return _RESTS[value]
        case time():
            return f"{value:%H:%M}"
        case tuple() if field == "days":
            return ", ".join(calendar.day_abbr[day - 1] for day in sorted(value))
        case float():
            return f"{value:g}{unit}"
    return f"{value}{unit}"
