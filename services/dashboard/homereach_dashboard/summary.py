"""What a carer, or the patient, sees on signing in here."""

import streamlit as st

from homereach_dashboard import api, text, words
from homereach_dashboard.words import Record


def page() -> None:
    if (patient_id := st.session_state["me"]["patient_id"]) is None:
        text.notice(
            "Nothing is shown without the patient's consent, which their therapist can record.",
            "note",
        )
        return
    summary = api.get("patients", patient_id, "summary")
    text.heading(summary["name"], 1)
    if summary["simulated"]:
        text.small("Simulated patient.")
    for goal in summary["personal_goals"]:
        text.notice(
            f"{'Reached' if goal['reached'] else 'Working towards'}: “{goal['text']}”", "good"
        )
    rows = [
        {
            "Day": words.day(day["date"]),
            "Repetitions done": day["reps"],
            "Planned": day["prescribed_reps"] or summary["daily_goal_reps"] or "Rest",
            "Most stars": _most_stars(summary, day["date"]),
        }
        for day in reversed(summary["days"])
    ]
    with st.container(width=600):
        text.table(rows)


def _most_stars(summary: Record, day: str) -> str:
    earned = [
        each["stars"]
        for each in summary["sessions"]
        if each["stars"] and str(words.date_of(each["started_at"], summary["time_zone"])) == day
    ]
    return words.stars(max(earned)) if earned else ""
