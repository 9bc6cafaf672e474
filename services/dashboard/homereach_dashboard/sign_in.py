import streamlit as st

from homereach_dashboard import api, attempts, browser, forms
from homereach_dashboard.server import cookie
from homereach_dashboard.words import Record


def whoever_is_signed_in() -> Record | None:
    token = st.session_state.setdefault("token", st.context.cookies.get(cookie.NAME))
    if not token:
        if st.session_state.get("signed_out"):
            browser.keep_token(cookie.NOBODY)
        return None
    me: Record = api.get("me", patient_ids=True)
    # Only once it has proved good, or a forgotten tab could undo a newer sign-in in another.
    browser.keep_token(token)
    st.session_state["me"] = me
    return me


def form() -> None:
    _, middle, _ = st.columns(3)
    with middle, st.form("sign-in"):
        st.title("Homereach", anchor=False)
        username = st.text_input("User name", autocomplete="username")
        password = st.text_input("Password", type="password", autocomplete="current-password")
        needed = {"your user name": username, "your password": password}
        if st.form_submit_button("Sign in", type="primary") and forms.are_given(needed):
            with api.showing_errors():
                body = {"username": username, "password": password}
                st.session_state["token"] = api.send("POST", "tokens", body=body)["token"]
                attempts.conclude()
                st.rerun()
