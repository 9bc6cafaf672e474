"""Tokens for the clinic's other systems."""

import streamlit as st

from homereach_dashboard import api, forms, text, words

_ROLES = {"reader": "Read only", "writer": "Read and change"}
_RIGHTS = _ROLES | {"admin": "All that an admin may"}  # the token in access.json


def tab() -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        if issued := st.session_state.get("issued"):
            forms.show_once(
                "issued", f"Put this into {issued['name']}.", {"Token": issued["token"]}
            )
        tokens = api.every("system-tokens")
        if not tokens:
            text.notice(
                "No other system has access. One with a token can reach every patient.",
                "note",
            )
        for token in tokens:
            with st.container(border=True, horizontal=True, vertical_alignment="center"):
                until = words.at(token["expires_at"], words.own_zone())
                text.lines(token["name"], f"{_RIGHTS[token['role']]}; ends {until}")
                if forms.confirmed(
                    "Revoke", "That system is shut out at once.", f"token-{token['id']}"
                ):
                    forms.save("The token is revoked.", "DELETE", "system-tokens", token["id"])
    with right, st.form(forms.fresh("new-token")), api.showing_errors():
        body = {
            "name": st.text_input("Name of the system", max_chars=200),
            "role": st.radio("It may", list(_ROLES), 0, _ROLES.__getitem__, horizontal=True),
            "expires_in_days": st.number_input("For how many days", 1, value=365),
        }
        if st.form_submit_button("Make a token", type="primary") and forms.are_given(
            {"a name": body["name"]}
        ):
            st.session_state["issued"] = api.send("POST", "system-tokens", body=body)
            forms.finish("The token is made.")
