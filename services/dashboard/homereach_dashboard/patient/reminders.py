"""The reminders that were sent, and how and where the patient is reminded."""

from datetime import time

import streamlit as st

from homereach_dashboard import api, browser, forms, text, words
from homereach_dashboard.words import Record

REFRESH_S = 5
SHOWN = 25
_STATUS_WORDS = {
    "waiting": "Waiting for a wearable",
    "sent": "Sent, not yet shown",
    "delivered": "Delivered by push or mail",
    "shown": "Shown on the wearable",
    "withdrawn": "No longer needed",
    "expired": "Never shown",
}


def tab(patient: Record) -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        _sent(patient)
    with right:
        _preferences(patient["id"])
        _contacts(patient["id"])


@st.fragment(run_every=REFRESH_S)
def _sent(patient: Record) -> None:
    with api.showing_errors():
        zone, sent = (
            patient["time_zone"],
            api.get("patients", patient["id"], "reminders", limit=SHOWN),
        )
        rows = {
            each["id"]: {
                "Reminded": text.Cell(words.when(each["created_at"], zone)),
                "Text": each["text"],
                "What came of it": _STATUS_WORDS.get(each["status"], words.name(each["status"])),
            }
            for each in sent["items"]
        }
        if not rows:
            text.notice("No reminders yet. They follow from a plan or a goal.", "note")
            return
        attempts = st.container()
        chosen = browser.pick(rows, "reminders", st.session_state.get("reminder"))
        st.session_state["reminder"] = chosen = chosen or st.session_state.get("reminder")
        if chosen and chosen in rows:
            with attempts:
                tried = [
                    _attempt(each, zone) for each in api.every("reminders", chosen, "attempts")
                ]
                text.table(tried, "No attempt has been made to deliver that reminder.")


def _attempt(attempt: Record, time_zone: str) -> Record:
    return {
        "Attempt to deliver": words.when(attempt["last_at"], time_zone),
        "By": "Wearable" if attempt["channel"] == "cue" else words.name(attempt["channel"]),
        "Outcome": text.Cell(words.name(attempt["outcome"]), attempt["detail"] or ""),
        "Times": attempt["times"],
    }


def _preferences(patient_id: str) -> None:
    route = ("patients", patient_id, "reminder-preferences")
    now = api.get(*route)

    def clock(label: str, name: str) -> None:
        now[name] = st.time_input(label, now[name] and time.fromisoformat(now[name]))

    with st.form(f"reminding-{patient_id}"):
        tones = ["gentle", "direct", "cheerful"]
        now["tone"] = st.radio("Tone", tones, tones.index(now["tone"]), words.name, horizontal=True)
        with st.container(horizontal=True):
            clock("Quiet from", "quiet_from")
            clock("Quiet until", "quiet_until")
            now["daily_cap"] = st.number_input("At most, a day", 0, value=now["daily_cap"])
        with st.container(horizontal=True):
            clock("If behind, remind from", "behind_from")
            clock("until", "behind_until")
        now["nudges"] = st.checkbox("Nudge when arm use is behind the goal", now["nudges"])
        with st.container(horizontal=True, vertical_alignment="bottom"):
            summary = st.checkbox("Evening summary", now["summary_at"] is not None)
            now["summary_at"] = now["summary_at"] or "19:30"
            clock("Summary at", "summary_at")
        every = "personal_goal_every_days"
        days = st.number_input(
            "Recall the patient's own goal every so many days (0: never)", 0, value=now[every] or 0
        )
        if st.form_submit_button("Save preferences"):
            body = now | {every: days or None} | ({} if summary else {"summary_at": None})
            forms.save("The preferences are saved.", "PUT", *route, body=body)


def _contacts(patient_id: str) -> None:
    route = ("patients", patient_id, "contacts")
    text.lines(
        "If no wearable shows a reminder",
        "It goes to these, without health detail unless you allow it.",
    )
    for contact in api.every(*route):
        with st.container(horizontal=True, vertical_alignment="center"):
            detail = "with health detail" if contact["full_text"] else "without detail"
            state = detail if contact["reachable"] else "no longer reachable"
            text.lines(contact["address"], f"{words.name(contact['channel'])}, {state}")
            if st.button("Remove", key=f"remove-{contact['id']}"):
                forms.save("The contact is removed.", "DELETE", "contacts", contact["id"])
    channels = {each["name"]: words.name(each["name"]) for each in api.every("channels")}
    if not channels:
        text.small("The operator has not set up mail or text messages.")
        return
    with st.form(forms.fresh("contact")):
        channel = forms.choose("By", channels, next(iter(channels)))
        address = st.text_input("Address or number")
        full_text = st.checkbox("The patient agrees to health detail in these messages")
        if st.form_submit_button("Add contact") and forms.are_given({"an address": address}):
            body = {"channel": channel, "address": address, "full_text": full_text}
            forms.save("The contact is added.", "POST", *route, body=body)
