"""Which pages each role is offered. What a role may see is decided by the API alone."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from homereach_dashboard import account, summary
from homereach_dashboard.admin import page as admin
from homereach_dashboard.clinic import billing, caseload, cohorts, devices, measurement
from homereach_dashboard.patient import page as patient
from homereach_dashboard.words import Record

SIGN_OUT = "sign-out"


def chosen_page(me: Record | None) -> StreamlitPage:
    """Before the sign-in all pages exist, unlisted, so that a link to one outlasts it."""
    role = me["role"] if me else "admin"
    if role in ("patient", "carer"):
        pages = [st.Page(summary.page, title="Summary", default=True)]
    else:
        pages = [
            st.Page(caseload.page, title="Caseload", default=True),
            st.Page(patient.page, title="Patient", url_path="patient", visibility="hidden"),
            st.Page(cohorts.page, title="Cohorts", url_path="cohorts"),
            st.Page(devices.page, title="Devices", url_path="devices"),
            st.Page(measurement.page, title="Measurement quality", url_path="measurement"),
            st.Page(billing.page, title="Billing", url_path="billing"),
        ]
    if role == "admin":
        pages.append(st.Page(admin.page, title="Administration", url_path="administration"))
    pages.append(st.Page(account.page, title="Account", url_path="account"))
    pages.append(st.Page(account.sign_out, title="Sign out", url_path=SIGN_OUT))
    return st.navigation(pages, position="top" if me else "hidden")
