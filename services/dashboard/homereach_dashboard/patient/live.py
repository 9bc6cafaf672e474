"""Watching an exercise as it is done, and teaching one by its two poses."""

import streamlit as st

from homereach_dashboard import api, browser, forms, text
from homereach_dashboard.words import Record

_TERMS = {"repetitions": "Repetitions", "target_hold_s": "Hold at target (s)"}
_HOW = (
    "In the app the patient chooses Settings, then “Learn an exercise with your therapist”; or "
    "starts a session on the wearable. Capture each pose while it is held still, the start first."
)


def tab(patient: Record) -> None:
    browser.live(patient["id"], f"live-{patient['id']}")
    text.heading("Teach an exercise", 3)
    text.small(_HOW)
    _teaching(patient)


@st.fragment
def _teaching(patient: Record) -> None:
    held: Record = st.session_state.setdefault(f"held-{patient['id']}", {})
    with api.showing_errors():
        with st.container(horizontal=True):
            poses = [p for p in ("start", "target") if st.button(f"Capture the {p}")]
        for pose in poses:
            _capture(patient, held, pose)
    if "target_s" in held:
        text.notice("The start and the target are captured.", "good")
        _naming(patient, held)
    elif held:
        text.notice("The start is captured. Now bring the arm to the target.", "good")


def _capture(patient: Record, held: Record, pose: str) -> None:
    now = api.get("patients", patient["id"], "live")["feedback"]
    if not now or now["stage"] in ("waiting", "ended"):
        raise api.ApiError("No exercise is under way.")
    if now["stage"] == "calibrating":
        raise api.ApiError("The patient is still calibrating. Wait for the countdown to end.")
    if not now["still"]:
        raise api.ApiError("The arm is moving. Have it held still for a second, and capture again.")
    session_id = _session_id(patient, now)
    if pose == "start":
        held.clear()
    elif held.get("session_id") != session_id:
        raise api.ApiError("Capture the start first.")
    held |= {"session_id": session_id, f"{pose}_s": now["at_s"]}


def _session_id(patient: Record, now: Record) -> str:
    """A session that was started with an id keeps it. Any other is the newest."""
    if now["session"]:
        return str(now["session"])
    newest = api.get("patients", patient["id"], "sessions", limit=1)["items"]
    if not newest or newest[0]["status"] != "receiving":
        raise api.ApiError("The session has only just begun. Capture again in a moment.")
    return str(newest[0]["id"])


def _naming(patient: Record, held: Record) -> None:
    with st.form(forms.fresh("live-lesson"), border=False):
        lesson: Record = {"name": st.text_input("Name of the exercise", max_chars=60)}
        with st.container(horizontal=True):
            for term, label in _TERMS.items():
                lesson[term] = forms.amount(label, None, forms.fresh(f"live-{term}"), "Default")
        if st.form_submit_button("Teach") and forms.are_given({"a name": lesson["name"]}):
            poses = {name: held[name] for name in ("start_s", "target_s")}
            lesson |= {"session_id": held["session_id"], "held": poses}
            with api.showing_errors():
                api.send("POST", "patients", patient["id"], "exercises", body=lesson)
                held.clear()
                forms.finish("It is learnt when the session ends. Then add it to the plan.")
