"""One patient: the sessions, everyday arm use, goals and alerts."""

import streamlit as st

from homereach_dashboard import alerts, api, arm_use, caseload, goal, session, text, words
from homereach_dashboard.api import Record

REFRESH_S = 3
SESSIONS_A_PAGE = 8


def page(patient_id: str) -> None:
    patient = api.call("GET", "patients", patient_id)
    text.heading(patient["name"], 1)
    if patient["simulated"]:
        text.notice(words.SIMULATED, "note")
    alerts.section(patient_id)
    sessions_tab, arm_use_tab, goal_tab = st.tabs(["Sessions", "Arm use", "Goals and progress"])
    with sessions_tab:
        _sessions(patient_id)
    with arm_use_tab:
        arm_use.section(patient)
    with goal_tab, api.showing_errors():
        goal.section(patient)


@st.fragment(run_every=REFRESH_S)
def _sessions(patient_id: str) -> None:
    with api.showing_errors():
        patient = api.call("GET", "patients", patient_id)
        # The last session of each page before this one.
        passed: list[str] = st.session_state.setdefault(f"passed-{patient_id}", [])
        after = {"after": passed[-1]} if passed else {}
        listed = api.call(
            "GET", "patients", patient_id, "sessions", body=None, limit=SESSIONS_A_PAGE, **after
        )
        left, right = st.columns([1, 2], gap="large")
        with left:
            caseload.show_today(patient)
            if not listed["items"]:
                text.notice("No sessions yet. They appear here as the patient exercises.", "note")
                return
            chosen = _chosen(patient_id, listed["items"])
            for item in listed["items"]:
                _row(item, patient["time_zone"], is_chosen=item is chosen)
            _pager(passed, listed)
        with right:
            session.section(api.call("GET", "sessions", chosen["id"]), patient["time_zone"])


def _chosen(patient_id: str, sessions: list[Record]) -> Record:
    """The one last clicked, or else the newest that has figures."""
    clicked = [s for s in sessions if s["id"] == st.session_state.get(f"chosen-{patient_id}")]
    return [*clicked, *(s for s in sessions if s["status"] == "analysed"), *sessions][0]


def _row(item: Record, time_zone: str, *, is_chosen: bool) -> None:
    summary, action = st.columns([3, 1], vertical_alignment="center")
    with summary:
        below = f"{words.when(item['started_at'], time_zone)} · {words.outcome(item)}"
        text.lines(words.exercise(item), below)
    action.button(
        "Shown" if is_chosen else "Show",
        key=f"show-{item['id']}",
        type="primary" if is_chosen else "secondary",
        width="stretch",
        on_click=st.session_state.update,
        args=({f"chosen-{item['patient_id']}": item["id"]},),
    )


def _pager(passed: list[str], listed: Record) -> None:
    with st.container(horizontal=True):
        if passed:
            st.button("Newer", on_click=passed.remove, args=(passed[-1],))
        if listed["next"]:
            st.button("Older", on_click=passed.append, args=(listed["items"][-1]["id"],))
