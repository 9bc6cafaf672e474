import streamlit as st

from homereach_dashboard import api, browser, forms, new_accounts, staff_contacts, text, words
from homereach_dashboard.words import Record

_STAFF = ["therapist", "admin"]


def tab() -> None:
    users = {each["id"]: each for each in api.every("users")}
    chosen = st.session_state.get("user")
    left, right = st.columns([3, 2], gap="large")
    with left:
        new_accounts.show_password("users")
        if clicked := browser.pick(
            {key: _row(each) for key, each in users.items()}, "users", chosen
        ):
            st.session_state["user"] = None if clicked == chosen else clicked
            st.rerun()
    with right:
        if chosen in users:
            _change(users[chosen])
            if users[chosen]["role"] in _STAFF:
                staff_contacts.section(users[chosen]["id"])
        with st.form(forms.fresh("new-user")):
            text.lines(
                "A new colleague", "A therapist sees their own caseload, and an admin everyone."
            )
            body = new_accounts.fields() | {
                "role": st.radio("Role", _STAFF, 0, words.name, horizontal=True)
            }
            if st.form_submit_button("Add colleague", type="primary"):
                new_accounts.add("users", body=body)


def _row(user: Record) -> Record:
    signs_in = user["username"] if user["has_password"] else "By a link to the app"
    return {
        "Name": text.Cell(user["display_name"], signs_in),
        "Role": words.name(user["role"]),
        "May sign in": "No" if user["disabled"] else "Yes",
    }


def _change(user: Record) -> None:
    with st.form(forms.fresh(f"user-{user['id']}")):
        now: Record = {"display_name": st.text_input("Name", user["display_name"], max_chars=200)}
        if user["role"] in _STAFF:
            now["role"] = st.radio(
                "Role", _STAFF, _STAFF.index(user["role"]), words.name, horizontal=True
            )
        now["disabled"] = not st.checkbox("May sign in", not user["disabled"])
        if user["role"] in _STAFF:
            text.small(
                "While they may not, only admins see their patients and are told of those "
                "patients' urgent alerts. Hand each patient over under Details."
            )
        kept = "Leave empty to keep it" if user["has_password"] else "None is needed with a link"
        now["password"] = (
            st.text_input(
                "New password", type="password", autocomplete="new-password", placeholder=kept
            )
            or None
        )
        if st.form_submit_button("Save account"):
            changes = {name: value for name, value in now.items() if value != user.get(name)}
            forms.save("The account is saved.", "PATCH", "users", user["id"], body=changes)
