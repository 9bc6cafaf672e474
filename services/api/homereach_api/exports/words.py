"""Values in a clinician's words."""

from collections import Counter
from datetime import date


def exercise(name: str | None) -> str:
    spaced = " ".join((name or "").replace("_", " ").split()) or "unnamed exercise"
    return spaced[:1].upper() + spaced[1:]


def basis(kind: str, range_of: str) -> str:
    of = range_of.replace("_", " ")
    return {
        "sensor": f"The turn of the {of} sensor, whichever joints made it.",
        "taught": f"The travel of the {of} along the movement that was taught.",
    }.get(kind, f"The joint's own angle, measured as {of}.")


def day(value: date) -> str:
    return f"{value.day} {value:%b %Y}"


def days(first: date, last: date) -> str:
    if first == last:
        return day(last)
    if first.year != last.year:
        return f"{day(first)} to {day(last)}"
    return f"{first.day}{'' if first.month == last.month else f' {first:%b}'} to {day(last)}"


def count(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def tally(reasons: Counter[str]) -> str:
    return ", ".join(f"{number} {reason}" for reason, number in reasons.most_common())


def signed_degrees(value: float) -> str:
    return f"{round(value):+}°".replace("-", "−") if round(value) else "0°"
