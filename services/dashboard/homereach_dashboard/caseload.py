"""All patients, with those furthest from today's goal first."""

from zoneinfo import available_timezones

import streamlit as st

from homereach_dashboard import api, text, words
from homereach_dashboard.api import Record

REFRESH_S = 3
_WIDTHS = (4, 4, 3, 1.2)


def page() -> None:
    st.title("Caseload", anchor=False)
    _patients()
    _enrolment()


@st.fragment(run_every=REFRESH_S)
def _patients() -> None:
    with api.showing_errors():
        patients = api.every("patients")
        if not patients:
            text.notice("There are no patients yet. Enrol the first one below.", "note")
        for patient in sorted(patients, key=_share_done):
            _row(patient)


def _row(patient: Record) -> None:
    with st.container(border=True, key=f"patient-{patient['id']}"):
        who, today, last, action = st.columns(_WIDTHS, vertical_alignment="center")
        with who:
            label = " · Simulated patient" if patient["simulated"] else ""
            text.lines(patient["name"], f"{words.name(patient['affected_side'])} arm{label}")
        with today:
            show_today(patient)
        with last:
            at = patient["last_session_at"]
            shown = words.when(at, patient["time_zone"]) if at else "None yet"
            text.lines(shown, "Last session, on the patient's clock")
        if action.button("Open", key=f"open-{patient['id']}", width="stretch"):
            st.query_params["patient"] = patient["id"]
            st.rerun()


def show_today(patient: Record) -> None:
    done, goal = patient["reps_today"], patient["daily_goal"]
    if goal is None:
        text.lines(f"{words.count(done, 'repetition')} today", "No goal set")
    else:
        state = "goal met" if done >= goal["reps"] else f"{goal['reps'] - done} to go"
        label = f"**{done} of {goal['reps']}** repetitions today, {state}"
        st.progress(_share_done(patient), label)


def _share_done(patient: Record) -> float:
    goal = patient["daily_goal"]
    return float(min(patient["reps_today"] / goal["reps"], 1)) if goal else 1.0


def _enrolment() -> None:
    with st.expander("Enrol a patient"), st.form("enrol", border=False):
        name = st.text_input("Name", max_chars=200)
        side = st.radio("Affected arm", ["left", "right"], None, words.name, horizontal=True)
        zones = sorted(available_timezones() - {"localtime"})
        own = zones.index(st.context.timezone) if st.context.timezone in zones else None
        zone = st.selectbox("Time zone at the patient's home", zones, own)
        if not st.form_submit_button("Enrol", type="primary"):
            return
        if not (name.strip() and side and zone):
            text.notice("Give a name, an arm and a time zone.", "problem")
            return
        with api.showing_errors():
            body = {"name": name, "affected_side": side, "time_zone": zone}
            st.query_params["patient"] = api.call("POST", "patients", body=body)["id"]
            st.rerun()
