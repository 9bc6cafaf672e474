"""The daily goal, and the reminders that were sent."""

from datetime import time

import streamlit as st

from homereach_dashboard import api, text, words
from homereach_dashboard.api import Record

REFRESH_S = 5
REMINDERS_SHOWN = 14
_FIRST_GOAL: Record = {"reps": 40, "remind_from": "16:00", "remind_until": "20:00"}
_STATUS_WORDS = {
    "waiting": "Waiting for a wearable",
    "sent": "Sent, not yet shown",
    "shown": "Shown on the wearable",
    "withdrawn": "No longer needed",
    "expired": "Never shown",
}


def section(patient: Record) -> None:
    left, right = st.columns([1, 2], gap="large")
    with left:
        _form(patient)
    with right:
        _reminders(patient)


def _form(patient: Record) -> None:
    goal = patient["daily_goal"] or _FIRST_GOAL
    route = ("patients", patient["id"], "daily-goal")
    with st.form(f"goal-{patient['id']}"), api.showing_errors():
        reps = st.number_input("Repetitions a day", 1, 10_000, goal["reps"])
        start = st.time_input(
            "If behind, remind once from", time.fromisoformat(goal["remind_from"])
        )
        end = st.time_input("Until", time.fromisoformat(goal["remind_until"]))
        if st.form_submit_button("Save goal", type="primary"):
            body = {"reps": reps, "remind_from": str(start), "remind_until": str(end)}
            api.call("PUT", *route, body=body)
            st.toast("The goal is saved.")
        if st.form_submit_button("Have no goal"):
            api.call("DELETE", *route)
            st.toast("The goal is removed.")


@st.fragment(run_every=REFRESH_S)
def _reminders(patient: Record) -> None:
    with api.showing_errors():
        sent = api.call("GET", "patients", patient["id"], "reminders", limit=REMINDERS_SHOWN)
        rows = [
            {
                "Reminded": words.when(reminder["created_at"], patient["time_zone"]),
                "Text": reminder["text"],
                "What came of it": _STATUS_WORDS[reminder["status"]],
            }
            for reminder in sent["items"]
        ]
        if rows:
            text.table(rows)
        else:
            text.notice("No reminders yet. One goes out on a day that is behind the goal.", "note")
