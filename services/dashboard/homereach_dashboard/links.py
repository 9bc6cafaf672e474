"""Going to another page. The browser does it, and never `st.switch_page`.

A refresh of the old page that is on its way during `st.switch_page` runs afterwards, and leaves
the new page blank. When the browser changes the page, it stops the refreshes first.
"""

from typing import NoReturn
from urllib.parse import urlencode

import streamlit as st

from homereach_dashboard import attempts

FIRST_PAGE = "./"


def of_patient(patient_id: str, tab: str | None = None) -> str:
    return "patient?" + urlencode({"id": patient_id} | ({"tab": tab} if tab else {}))


def go(address: str) -> NoReturn:
    attempts.conclude()
    # Told from inside a fragment, the browser could miss it when the fragment is refreshed.
    st.session_state["going_to"] = address
    st.rerun()


def take_destination() -> str | None:
    address: str | None = st.session_state.pop("going_to", None)
    return address
