"""Progress, goals with the steps that are proposed, and the reminders that were sent."""

import streamlit as st

from homereach_dashboard import api, text, words
from homereach_dashboard.api import Record

REFRESH_S = 5
REMINDERS_SHOWN = 10
FIRST_GOAL_REPS = 40
_UNITS = {"range": "°", "repetitions": " repetitions a day", "arm_use": "% of the time worn"}
_STATUS_WORDS = {
    "waiting": "Waiting for a wearable",
    "sent": "Sent, not yet shown",
    "delivered": "Delivered by push or mail",
    "shown": "Shown on the wearable",
    "withdrawn": "No longer needed",
    "expired": "Never shown",
}


def section(patient: Record) -> None:
    goals = [goal for goal in api.every("patients", patient["id"], "goals") if not goal["ended_at"]]
    left, right = st.columns([2, 3], gap="large")
    with left:
        text.heading("Goals", 4)
        for goal in goals:
            with st.container(border=True):
                _goal(goal)
        _daily_form(patient["id"], next((g for g in goals if g["kind"] == "repetitions"), None))
    with right:
        text.heading("Progress in range", 4)
        _progress(patient["id"])
        text.heading("Reminders", 4)
        _reminders(patient)


def _goal(goal: Record) -> None:
    reached = " (reached)" if goal["reached_at"] else ""
    if goal["kind"] == "personal":
        text.lines(f"“{goal['text']}”{reached}", "In the patient's own words")
        return
    latest = goal["steps"][0] if goal["steps"] else None
    title = (
        f"{words.name(goal['exercise'] or goal['kind'])}: {goal['target']:g}{_UNITS[goal['kind']]}"
    )
    proposed = latest and latest["status"] == "proposed"
    reason = latest["reason"] if latest else "It is reviewed every Monday."
    text.lines(title + reached, f"Proposed: {reason}" if proposed else reason)
    if latest and proposed:
        with st.container(horizontal=True):
            for label, approve in (
                (f"Change to {latest['target']:g}", True),
                (f"Keep {goal['target']:g}", False),
            ):
                if st.button(
                    label,
                    key=f"{approve}-{latest['id']}",
                    type="primary" if approve else "secondary",
                ):
                    api.call(
                        "POST", "goal-steps", latest["id"], "decision", body={"approve": approve}
                    )
                    st.rerun()


def _daily_form(patient_id: str, goal: Record | None) -> None:
    with st.form(f"goal-{patient_id}"), api.showing_errors():
        reps = st.number_input(
            "Repetitions a day", 1, 10_000, round(goal["target"]) if goal else FIRST_GOAL_REPS
        )
        if st.form_submit_button("Save goal"):
            if goal:
                api.call("PATCH", "goals", goal["id"], body={"target": reps})
            else:
                api.call(
                    "POST",
                    "patients",
                    patient_id,
                    "goals",
                    body={"kind": "repetitions", "target": reps},
                )
            st.rerun()
        if goal and st.form_submit_button("End this goal"):
            api.call("DELETE", "goals", goal["id"])
            st.rerun()


def _progress(patient_id: str) -> None:
    rows = [
        {
            "Exercise": words.name(each["exercise"]),
            "Verdict": words.name(each["headline"]),
            "Range": words.degrees(each["range_deg"]),
            "Change": words.NOTHING
            if each["change_deg"] is None
            else f"{round(each['change_deg']):+}° from the {each['against']}",
            "Could be noise": words.degrees(each["mdc_deg"]),
        }
        for each in api.every("patients", patient_id, "progress")
    ]
    if rows:
        text.table(rows)
    else:
        text.notice("Progress appears once a named exercise has been measured.", "note")


@st.fragment(run_every=REFRESH_S)
def _reminders(patient: Record) -> None:
    with api.showing_errors():
        sent = api.call("GET", "patients", patient["id"], "reminders", limit=REMINDERS_SHOWN)
        rows = [
            {
                "Reminded": words.when(reminder["created_at"], patient["time_zone"]),
                "Text": reminder["text"],
                "What came of it": _STATUS_WORDS.get(
                    reminder["status"], words.name(reminder["status"])
                ),
            }
            for reminder in sent["items"]
        ]
        if rows:
            text.table(rows)
        else:
            text.notice("No reminders yet. They follow from a plan or a goal.", "note")
