"""What a carer, or the patient, sees on signing in here."""

import streamlit as st

from homereach_dashboard import api, text, words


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
        }
        for day in reversed(summary["days"])
    ]
    with st.container(width=600):
        text.table(rows)
