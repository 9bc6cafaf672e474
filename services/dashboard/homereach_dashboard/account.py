from contextlib import suppress

import streamlit as st

from homereach_dashboard import api, forms, links, staff_contacts, text


def page() -> None:
    me = st.session_state["me"]
    text.heading(me["display_name"], 1)
    text.small(f"Signed in as {me['username']}, {me['role']} at {me['clinic_name']}.")
    if me["role"] in ("admin", "therapist"):
        with st.container(width=480):
            staff_contacts.section(me["id"])
    with st.form(forms.fresh("password"), width=480):
        text.lines("Your password")
        current = st.text_input(
            "Present password", type="password", autocomplete="current-password"
        )
        new = st.text_input("New password", type="password", autocomplete="new-password")
        again = st.text_input("New password, again", type="password", autocomplete="new-password")
        if not st.form_submit_button("Change password"):
            return
        if new != again:
            text.notice("The two new passwords differ.", "problem")
        elif forms.are_given({"the present password": current, "a new one": new}):
            body = {"current_password": current, "new_password": new}
            forms.save("The password is changed.", "PUT", "me", "password", body=body)


def sign_out() -> None:
    with suppress(api.ApiError):
        api.send("DELETE", "tokens", "current")
    api.forget_everything()
    st.session_state["signed_out"] = True
    links.go(links.FIRST_PAGE)
