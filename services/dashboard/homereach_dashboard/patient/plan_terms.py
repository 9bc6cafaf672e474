"""The terms of a plan, in a therapist's words."""

from typing import Any

from homereach_dashboard import words
from homereach_dashboard.words import Record

DAYS = dict(enumerate(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], 1))
USUAL_MAX_TRUNK_LEAN_DEG = 15  # as the API has it; a test holds the two together
AMOUNTS = {
    "target_deg": "Target (°)",
    "safe_limit_deg": "Safe limit (°)",
    "max_trunk_lean_deg": "Trunk lean (°)",
    "target_hold_s": "Hold at target (s)",
    "start_hold_s": "Hold at start (s)",
    "duration_s": "Duration (s)",
    "time_limit_min": "Time limit (min)",
}
_LABELS = AMOUNTS | {
    "from_time": "From",
    "until_time": "Until",
    "interval_min": "Minutes between rounds",
    "draw": "Exercises in each round",
    "pain_from": "At a pain score of",
    "limit_passes": "At this many passes of the safe limit",
    "rest": "Afterwards, that exercise and its reminders",
}
RESTS = {
    "none": "Go on as planned",
    "next_day": "Rest until the next day",
    "therapist": "Rest until a therapist lets the exercise go on",
}


def label(term: str) -> str:
    return _LABELS.get(term, words.name(term))


def value(term: str, given: Any) -> str:
    if given is None:
        return "empty"
    if term == "days":
        return ", ".join(DAYS[day] for day in sorted(given))
    if term == "rest":
        return RESTS[given]
    if term.endswith("_time"):
        return str(given)[:5]
    return f"{given:g}" if isinstance(given, float) else str(given)


def schedule(plan: Record) -> str:
    days = "Every day" if len(plan["days"]) == len(DAYS) else value("days", plan["days"])
    often = f"every {plan['interval_min']} minutes" if plan["interval_min"] else "once"
    pool = f", {plan['draw']} of the exercises each time" if plan["draw"] else ""
    return f"{days}, {often} between {plan['from_time'][:5]} and {plan['until_time'][:5]}{pool}."


def stop_rules(plan: Record, clinics: Record) -> str:
    """The rules that hold under this plan, with the source of each."""
    own = {name: given for name, given in (plan["stop_rules"] or {}).items() if given is not None}
    rules = clinics | own
    whose = {name: "this plan" if name in own else "the clinic" for name in rules}
    return (
        f"The app ends an exercise at a pain score of {rules['pain_from']} or more "
        f"(set by {whose['pain_from']}), or at pass {rules['limit_passes']} of the safe limit "
        f"(set by {whose['limit_passes']}). Its reminders then {RESTS[rules['rest']].lower()} "
        f"(set by {whose['rest']})."
    )
