"""A patient's standing alerts."""

import streamlit as st

from homereach_dashboard import api, text
from homereach_dashboard.api import Record


def section(patient_id: str) -> None:
    for alert in api.every("alerts", patient_id=patient_id):
        message, action = st.columns([5, 1], vertical_alignment="center")
        with message:
            text.notice(alert["message"], "doubt" if needs_attention(alert) else "note")
        if alert["acknowledged_at"]:
            action.caption("Acknowledged")
        elif action.button("Acknowledge", key=f"seen-{alert['id']}", width="stretch"):
            api.call("POST", "alerts", alert["id"], "acknowledge")
            st.rerun()


def needs_attention(alert: Record) -> bool:
    return not alert["acknowledged_at"] and alert["kind"] != "goal_reached"
