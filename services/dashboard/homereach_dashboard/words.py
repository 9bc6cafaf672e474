"""Values in a therapist's words."""

from datetime import UTC, date, datetime
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import streamlit as st

Record = dict[str, Any]

NOTHING = "–"
MOST_STARS = 5
SIMULATED = (
    "Simulated patient. The wearable is software; it plays recordings of healthy volunteers"
    " (Burns et al. 2018), or movements made by a model of the arm."
)
HEADLINES = {
    "better": "↑ Better",
    "no_detectable_change": "→ No detectable change",
    "worse": "↓ Worse",
    "too_little_data": "Too little data",
}
DEVICE_KINDS = {
    "arm": "Arm sensors",
    "glove": "Glove",
    "rings": "Rings",
    "wrists": "Wrist bands",
    "phone": "Phone",
}
ALL_DEVICE_KINDS = DEVICE_KINDS | {"app": "The patient's app"}  # which registers itself
ARM_USE_MEASURES = {
    "affected_use_share": "Affected arm in use",
    "bilateral_use_share": "Both arms together",
    "affected_intensity_g": "Intensity of the affected arm",
    "bilateral_intensity_g": "Intensity of both arms",
    "log_intensity_ratio": "Log ratio of intensity",
    "log_use_ratio": "Log ratio of use",
}
_UNITS = ("_deg", "_s", "_min", "_id", "_ids", "_h", "_g")


def when(moment: str | None, time_zone: str) -> str:
    return name(at(moment, time_zone))


def at(moment: str | None, time_zone: str) -> str:
    """As `when`, for the middle of a sentence."""
    if moment is None:
        return "never"
    local = datetime.fromisoformat(moment).astimezone(ZoneInfo(time_zone))
    near = {0: "today", 1: "yesterday"}.get((today(time_zone) - local.date()).days)
    return f"{near or day(str(local.date()))}, {local:%H:%M}"


def own_zone() -> str:
    """The browser's, for times that belong to no one patient."""
    return st.context.timezone if st.context.timezone in time_zones() else "UTC"


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime"})


def day(text: str) -> str:
    parsed = date.fromisoformat(text)
    return f"{parsed:%a} {parsed.day} {parsed:%b}" + (
        "" if parsed.year == datetime.now(UTC).year else f" {parsed.year}"
    )


def today(time_zone: str) -> date:
    return datetime.now(ZoneInfo(time_zone)).date()


def date_of(moment: str, time_zone: str) -> date:
    return datetime.fromisoformat(moment).astimezone(ZoneInfo(time_zone)).date()


def fault(field: str, problem: str) -> str:
    """A refusal by the API, which names a field as in `exercises.0.target_deg`."""
    parts = [
        f"number {int(part) + 1}" if part.isdecimal() else _without_unit(part)
        for part in field.split(".")
        if part != "_schema"
    ]
    where = f"{', '.join(parts)}: " if parts else ""
    return name(where + problem.replace("Input should", "should").rstrip(".") + ".")


def _without_unit(field: str) -> str:
    return next((field.removesuffix(unit) for unit in _UNITS if field.endswith(unit)), field)


def name(identifier: str) -> str:
    spaced = identifier.replace("_", " ")
    return spaced[:1].upper() + spaced[1:]


def exercise(session: Record) -> str:
    return name(session["exercise"] or "unnamed exercise")


def number(value: float | None, pattern: str) -> str:
    return NOTHING if value is None else pattern.format(value)


def percent(share: float | None) -> str:
    return number(share, "{:.0%}")


def degrees(value: float | None) -> str:
    return NOTHING if value is None else f"{round(value)}°"


def signed_degrees(value: float) -> str:
    return f"{round(value):+}°".replace("-", "−") if round(value) else "0°"


def seconds(value: float | None) -> str:
    return number(value, "{:.1f} s")


def stars(earned: int) -> str:
    return "★" * earned + "☆" * (MOST_STARS - earned)


def duration(start: str, end: str) -> str:
    lasted = datetime.fromisoformat(end) - datetime.fromisoformat(start)
    minutes, rest_s = divmod(round(lasted.total_seconds()), 60)
    return f"{minutes} min {rest_s} s" if minutes else f"{rest_s} s"


def basis(session: Record) -> str:
    of = session["range_of"].replace("_", " ")
    return {
        "sensor": f"The angle is the turn of the {of} sensor, whichever joints made it.",
        "taught": f"The angle is the travel of the {of} along the movement that was taught.",
    }.get(session["basis"], f"The angle is the joint's own, measured as {of}.")


def count(amount: int, thing: str) -> str:
    return f"{amount:,} {thing}{'' if amount == 1 else 's'}"


def outcome(session: Record) -> str:
    if session["status"] != "analysed":
        unfinished = {"receiving": "Arriving now", "measuring": "Being measured"}
        return unfinished.get(session["status"], "Could not be measured")
    parts = [count(session["reps"], "repetition")]
    if session["rom_deg"] is not None:
        parts.append(f"range\N{NO-BREAK SPACE}{degrees(session['rom_deg'])}")
    return ", ".join(parts) + (" (doubtful)" if session["doubtful"] else "")


def session_title(session: Record, time_zone: str) -> str:
    return f"{when(session['started_at'], time_zone)} · {exercise(session)} · {outcome(session)}"


def doubts(session: Record) -> list[str]:
    """What a therapist should know before relying on the figures."""
    found = []
    if session["start_missing"]:
        found.append("The start of this session never arrived, so repetitions may be missing.")
    if session["end_missing"]:
        found.append("The end of this session never arrived, so repetitions may be missing.")
    if session["missing_packets"]:
        found.append("Part of this session has not arrived. It is measured again if that comes.")
    if session["clock_estimated"]:
        found.append("The device gave no time of day, so the time shown is that of arrival.")
    return [*found, *session["warnings"]]


def marks(session: Record, patient: Record) -> list[str]:
    """Why a session may count for less than it seems to."""
    other_arm = session["side"] in {"left", "right"} - {patient["affected_side"]}
    named = {
        "Discarded": session["discarded"],
        "Passive": session["mode"] == "passive",
        "The other arm": other_arm,
        "A healthy reference": session["healthy"],
    }
    return [mark for mark, holds in named.items() if holds]
