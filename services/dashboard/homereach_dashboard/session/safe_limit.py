"""What is said of a session's passes of the safe limit."""

from homereach_dashboard import text, words
from homereach_dashboard.words import Record


def flag(session: Record) -> str | None:
    """A result of the first algorithm knows only of counted repetitions."""
    if judged := session["safe_limit"]:
        count, noun = judged["passes"], "movement"
    else:
        count, noun = (session["prescription"] or {}).get("overextended_reps"), "repetition"
    return f"{words.count(count, noun)} past the safe limit" if count else None


def notice(session: Record) -> None:
    if (said := flag(session)) is None:
        return
    if judged := session["safe_limit"]:
        limit, peak = words.degrees(judged["limit_deg"]), words.degrees(judged["peak_deg"])
        said, doubt = f"{said} of {limit}, as far as {peak}", judged["doubt"]
    else:
        doubt = "See why below." if "range" in session["doubtful"] else None
    text.notice(f"{said}. The angle is in doubt. {doubt}" if doubt else f"{said}.", "problem")


def rows(session: Record) -> list[Record]:
    return [
        {
            "Passed at": words.seconds(each["start_s"]),
            "Stayed past it for": words.seconds(each["end_s"] - each["start_s"]),
            "As far as": words.degrees(each["peak_deg"]),
            "Repetition": _repetition_of(each, session["repetitions"]),
        }
        for each in session["limit_passes"]
    ]


def _repetition_of(limit_pass: Record, repetitions: list[Record]) -> str:
    during = (
        str(number)
        for number, each in enumerate(repetitions, 1)
        if each["start_s"] <= limit_pass["end_s"] and limit_pass["start_s"] <= each["end_s"]
    )
    return ", ".join(during) or "Not counted"
