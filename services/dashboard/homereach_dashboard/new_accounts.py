"""Adding an account. Its first password is made up by the server, and shown once."""

import streamlit as st

from homereach_dashboard import api, forms
from homereach_dashboard.words import Record


def fields() -> Record:
    return {
        "display_name": st.text_input("Full name", max_chars=200),
        "username": st.text_input("User name", max_chars=200, autocomplete="off"),
    }


def add(*path: str, body: Record) -> None:
    if forms.are_given({"a name": body["display_name"], "a user name": body["username"]}):
        with api.showing_errors():
            st.session_state[_key(path)] = api.send("POST", *path, body=body)
            forms.finish("The account is made.")


def show_password(*path: str) -> None:
    if account := st.session_state.get(_key(path)):
        secrets = {"User name": account["username"], "Password": account["password"]}
        forms.show_once(_key(path), f"Give these to {account['display_name']}.", secrets)


def _key(path: tuple[str, ...]) -> str:
    return f"added-{'-'.join(path)}"
