"""Values in a therapist's words."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from homereach_dashboard.api import Record

NOTHING = "–"
SIMULATED = (
    "Simulated patient. The wearable is software; it plays recordings of healthy volunteers"
    " (Burns et al. 2018), or movements made by a model of the arm."
)


def when(moment: str, time_zone: str) -> str:
    """On the patient's clock."""
    zone = ZoneInfo(time_zone)
    local, today = (
        datetime.fromisoformat(moment).astimezone(zone),
        datetime.now(UTC).astimezone(zone),
    )
    day = {0: "Today", 1: "Yesterday"}.get((today.date() - local.date()).days)
    return f"{day or f'{local:%a} {local.day} {local:%b %Y}'}, {local:%H:%M}"


def name(identifier: str) -> str:
    spaced = identifier.replace("_", " ")
    return spaced[:1].upper() + spaced[1:]


def exercise(session: Record) -> str:
    return name(session["exercise"] or "unnamed exercise")


def degrees(value: float | None) -> str:
    return NOTHING if value is None else f"{round(value)}°"


def seconds(value: float | None) -> str:
    return NOTHING if value is None else f"{value:.1f} s"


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


def count(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def outcome(session: Record) -> str:
    if session["status"] != "analysed":
        unfinished = {"receiving": "Arriving now", "measuring": "Being measured"}
        return unfinished.get(session["status"], "Could not be measured")
    parts = [count(session["reps"], "repetition")]
    if session["rom_deg"] is not None:
        parts.append(f"range\N{NO-BREAK SPACE}{degrees(session['rom_deg'])}")
    return ", ".join(parts) + (" (doubtful)" if session["doubtful"] else "")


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
