"""All patients, with those who need attention first."""

from collections import defaultdict
from zoneinfo import available_timezones

import streamlit as st

from homereach_dashboard import alerts, api, text, words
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
        unseen = defaultdict(list)
        for alert in api.every("alerts"):
            if not alert["acknowledged_at"]:
                unseen[alert["patient_id"]].append(alert)
        # Not by today's repetitions too, or rows would move under the pointer.
        patients.sort(key=lambda each: not any(map(alerts.needs_attention, unseen[each["id"]])))
        for patient in patients:
            _row(patient, unseen[patient["id"]])


def _row(patient: Record, own_alerts: list[Record]) -> None:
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
        for alert in own_alerts:
            text.notice(alert["message"], "doubt" if alerts.needs_attention(alert) else "note")


def show_today(patient: Record) -> None:
    done, goal = (
        patient["reps_today"],
        patient["daily_goal_reps"] or patient["prescribed_reps_today"],
    )
    if goal:
        state = "" if done >= goal else f", {goal - done} to go"
        st.progress(min(done / goal, 1.0), f"**{done} of {goal}** repetitions today{state}")
    else:
        text.lines(f"{words.count(done, 'repetition')} today", "None are asked for")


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
