"""Going to another page. The pages are looked up, since `navigation` imports them all."""

import streamlit as st


def to_patient(patient_id: str, tab: str | None = None) -> None:
    query = {"id": patient_id} | ({"tab": tab} if tab else {})
    st.switch_page(st.session_state["pages"]["patient"], query_params=query)


def to_first_page() -> None:
    st.switch_page(st.session_state["pages"][""])
