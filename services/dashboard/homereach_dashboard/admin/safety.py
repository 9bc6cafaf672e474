"""The clinic's stop rules, its advice to patients, and who hears of urgent alerts."""

import streamlit as st

from homereach_dashboard import api, forms, staff_contacts, text, words
from homereach_dashboard.patient.plan_terms import RESTS, label
from homereach_dashboard.words import Record


def tab() -> None:
    staff = [
        user
        for user in api.every("users")
        if user["role"] in ("admin", "therapist") and not user["disabled"]
    ]
    left, right = st.columns([3, 2], gap="large")
    with left:
        _settings({user["id"]: user["display_name"] for user in staff if user["role"] == "admin"})
    with right:
        _who_is_reached(staff)


def _settings(admins: dict[str, str]) -> None:
    now = api.get("clinic", "settings")
    rules = now["stop_rules"]
    with st.form(forms.fresh("clinic-settings")):
        text.lines("When the app ends an exercise", "A patient's plan can set other values.")
        with st.container(horizontal=True):
            rules["pain_from"] = st.number_input(label("pain_from"), 1, 10, rules["pain_from"])
            rules["limit_passes"] = st.number_input(
                label("limit_passes"), 1, 20, rules["limit_passes"]
            )
        rules["rest"] = st.radio(
            label("rest"),
            list(RESTS),
            list(RESTS).index(rules["rest"]),
            RESTS.__getitem__,
        )
        text.lines("What the patient is told")
        now["advice"] = st.text_area("Your advice", now["advice"], max_chars=500)
        with st.container(horizontal=True):
            for name, title in (
                ("telephone", "The clinic's telephone"),
                ("emergency_number", "Emergency number"),
            ):
                now[name] = st.text_input(title, now[name] or "", max_chars=30).strip() or None
        text.lines(
            "If nobody acknowledges an urgent alert",
            "The second person is an admin, because only admins can open every patient.",
        )
        with st.container(horizontal=True):
            now["second_person_after_min"] = st.number_input(
                "After this many minutes", 1, 7 * 24 * 60, now["second_person_after_min"]
            )
            choices = {"": "Every admin"} | admins
            chosen = now["second_person_id"] if now["second_person_id"] in admins else ""
            now["second_person_id"] = forms.choose("Also tell", choices, chosen) or None
        if st.form_submit_button("Save settings", type="primary") and forms.are_given(
            {"your advice": now["advice"]}
        ):
            forms.save("The settings are saved.", "PUT", "clinic", "settings", body=now)


def _who_is_reached(staff: list[Record]) -> None:
    text.lines("Who can be told of urgent alerts", "Choose someone under People to add an address.")
    if not api.every("channels"):
        text.notice(staff_contacts.NO_CHANNELS, "doubt")
    contacts, rows = api.every("staff-contacts"), []
    for user in staff:
        own = ", ".join(each["address"] for each in contacts if each["user_id"] == user["id"])
        rows.append(
            {
                "Name": text.Cell(user["display_name"], words.name(user["role"])),
                "Told at": own or text.Cell(flags=[("No address", "doubt")]),
            }
        )
    text.table(rows)
    reached = {each["user_id"] for each in contacts}
    if not any(user["role"] == "admin" and user["id"] in reached for user in staff):
        text.notice("No admin has an address, so there is no second person to tell.", "doubt")
