"""An open page goes blank by itself when the access to what it shows has ended.

The browser asks, and has the page drawn anew only then. A refreshing fragment would do the same,
but its reruns can overtake a click that leads to another page.
"""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from homereach_dashboard import browser
from homereach_dashboard.words import Record

CHECK_EVERY_S = 15


def keep_checking(me: Record, page: StreamlitPage) -> None:
    shown = _shown(page, me["patient_ids"])
    browser.check_access(st.session_state["token"], me, shown, CHECK_EVERY_S)


def _shown(page: StreamlitPage, visible: list[str]) -> list[str]:
    """The patients that the page may name."""
    if page.url_path == "patient":
        return [each for each in visible if each == st.query_params.get("id")]
    # The caseload refreshes its own list, and drawing it anew would close the form for enrolling.
    return visible if page.url_path else []
