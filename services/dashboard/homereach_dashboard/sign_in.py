from contextlib import suppress

import streamlit as st

from homereach_dashboard import api, text


def page() -> None:
    _, middle, _ = st.columns(3)
    with middle, st.form("sign-in"):
        st.title("Homereach", anchor=False)
        username = st.text_input("User name", autocomplete="username")
        password = st.text_input("Password", type="password", autocomplete="current-password")
        if not st.form_submit_button("Sign in", type="primary"):
            return
        if not (username.strip() and password):
            text.notice("Give your user name and your password.", "problem")
            return
        with api.showing_errors():
            answer = api.call("POST", "tokens", body={"username": username, "password": password})
            st.session_state["token"] = answer["token"]
            st.rerun()


def top_bar(*, back: bool) -> None:
    with st.container(
        horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
    ):
        if back:
            st.button("Caseload", icon=":material/arrow_back:", on_click=st.query_params.clear)
        else:
            st.markdown("**Homereach**")
        st.button("Sign out", type="tertiary", on_click=_sign_out)


def _sign_out() -> None:
    with suppress(api.ApiError):
        api.call("DELETE", "tokens", "current")
    st.session_state.clear()
    st.query_params.clear()
