"""A patient's standing alerts."""

import streamlit as st

from homereach_dashboard import api, forms, text
from homereach_dashboard.words import Record

_HARM = ("overextension", "pain", "decline")


def tone(kind: str) -> text.Tone:
    return "problem" if kind in _HARM else "good" if kind == "goal_reached" else "doubt"


def section(patient: Record) -> None:
    alerts = api.every("alerts", patient_id=patient["id"])
    for alert in sorted(alerts, key=lambda each: each["kind"] not in _HARM):
        if not alert["acknowledged_at"]:
            message, action = st.columns([6, 1], vertical_alignment="center")
            with message:
                text.notice(alert["message"], tone(alert["kind"]))
            if action.button("Acknowledge", key=f"seen-{alert['id']}", width="stretch"):
                forms.save("Acknowledged.", "POST", "alerts", alert["id"], "acknowledge")
    if seen := [alert["message"] for alert in alerts if alert["acknowledged_at"]]:
        text.small(f"Acknowledged, and still so: {' '.join(seen)}")
