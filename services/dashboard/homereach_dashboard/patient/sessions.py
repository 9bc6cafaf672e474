"""The list of sessions, which keeps itself up to date, beside the one that is chosen."""

import streamlit as st

from homereach_dashboard import api, browser, forms, text, words
from homereach_dashboard.patient import choices
from homereach_dashboard.session import page as session_page
from homereach_dashboard.session import safe_limit
from homereach_dashboard.words import Record

REFRESH_S = 3
SESSIONS_A_PAGE = 10


def tab(patient: Record) -> None:
    listed = _listed(patient)
    shown = _shown(patient, listed["items"])
    comparing = shown and shown["status"] == "analysed" and st.toggle("Two side by side")
    if shown and comparing:
        session_page.side_by_side(shown, patient, choices.sessions(patient, like=shown))
        return
    left, right = st.columns([1, 2.4], gap="large")
    with left:
        _list(patient, shown)
    if shown:
        with right:
            session_page.section(shown, patient)


def _listed(patient: Record) -> Record:
    after = next(reversed(_passed(patient)), None)
    page: Record = api.get(
        "patients", patient["id"], "sessions", limit=SESSIONS_A_PAGE, after=after
    )
    return page


def _passed(patient: Record) -> list[str]:
    passed: list[str] = st.session_state.setdefault(f"passed-{patient['id']}", [])
    return passed


def _shown(patient: Record, sessions: list[Record]) -> Record | None:
    """It stays as new ones arrive, so that nothing changes under the therapist's hand."""
    key = f"chosen-{patient['id']}"
    measured = [each for each in sessions if each["status"] == "analysed"]
    for session_id in filter(
        None, [st.session_state.get(key), *(s["id"] for s in measured + sessions)]
    ):
        try:
            session: Record = api.get("sessions", session_id)
        except api.NotFoundError:  # a late packet has merged it into another
            continue
        st.session_state[key] = session_id
        return session
    return None


@st.fragment(run_every=REFRESH_S)
def _list(patient: Record, shown: Record | None) -> None:
    with api.showing_errors():
        listed, passed = _listed(patient), _passed(patient)
        if not listed["items"]:
            text.notice("No sessions yet. They appear here as the patient exercises.", "note")
            return
        if shown is None or _is_outdated(shown, listed["items"]):
            st.rerun()
        rows = {each["id"]: {"Sessions": _cell(each, patient)} for each in listed["items"]}
        if clicked := browser.pick(rows, "sessions", shown["id"]):
            st.session_state[f"chosen-{patient['id']}"] = clicked
            st.rerun()
        forms.pager(passed, listed)


def _is_outdated(shown: Record, sessions: list[Record]) -> bool:
    now = next((each for each in sessions if each["id"] == shown["id"]), None)
    if now is None:
        try:
            now = api.get("sessions", shown["id"])
        except api.NotFoundError:
            return True
    return any(now[name] != shown[name] for name in ("status", "measured_at"))


def _cell(session: Record, patient: Record) -> text.Cell:
    below = f"{words.when(session['started_at'], patient['time_zone'])} · {words.outcome(session)}"
    stars = "" if session["stars"] is None else f" {words.stars(session['stars'])}"
    flags: list[tuple[str, text.Tone]] = [(mark, "note") for mark in words.marks(session, patient)]
    if past := safe_limit.flag(session):
        flags.append((past, "problem"))
    if session["differs_from_prescribed"]:
        flags.append(("Not what was prescribed", "doubt"))
    return text.Cell(words.exercise(session) + stars, below, flags)
