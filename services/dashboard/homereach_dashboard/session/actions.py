"""What the therapist can say of a session, and do with it."""

import streamlit as st

from homereach_dashboard import api, forms, text
from homereach_dashboard.patient import choices
from homereach_dashboard.words import Record


def bar(session: Record, patient: Record) -> None:
    route, key = ("sessions", session["id"]), session["id"]
    with st.container(horizontal=True):
        mode = "active" if session["mode"] == "passive" else "passive"
        assisted = "A passive session was assisted, and does not count towards progress."
        if st.button(f"Mark as {mode}", key=f"mode-{key}", help=assisted):
            forms.save(f"Marked as {mode}.", "PATCH", *route, body={"mode": mode})
        discard = not session["discarded"]
        kept = "A discarded session is kept, but counts for nothing."
        if st.button("Discard" if discard else "Restore", key=f"discard-{key}", help=kept):
            done = "Discarded." if discard else "Restored."
            forms.save(done, "PATCH", *route, body={"discarded": discard})
        for label, content in (("Correct the label", _label), ("Check the measurement", _check)):
            popover = st.popover(label, key=forms.fresh(f"{label}-{key}"), on_change="rerun")
            if popover.open:
                with popover:
                    content(session, patient)
        if st.button("Measure again", key=f"again-{key}"):
            forms.save("It is being measured again.", "POST", *route, "recompute")
        forms.download("Samples", *route, "samples.csv")


def _label(session: Record, patient: Record) -> None:
    ways = {None: "Not judged", True: "Properly", False: "Not properly"}
    with st.form(f"label-{session['id']}", border=False):
        label = choices.exercise("This exercise was", patient, session["exercise"])
        proper = st.radio("It was done", list(ways), list(ways).index(session["proper"]), ways.get)
        text.small("Plans and progress follow the label, and models can be trained on it.")
        if st.form_submit_button("Save label") and forms.are_given({"the exercise": label}):
            body = {"label": label, "proper": proper}
            forms.save("The label is saved.", "PATCH", "sessions", session["id"], body=body)


def _check(session: Record, patient: Record) -> None:
    """Entries for the clinic's figures of reliability and agreement, and its references."""
    _goniometer(session, patient)
    st.divider()
    _retest(session, patient)
    st.divider()
    healthy = not session["healthy"]
    text.small("A healthy person's session serves as the reference of the progress score.")
    if st.button("Use as a healthy reference" if healthy else "Stop using it as a reference"):
        forms.save("Saved.", "PATCH", "sessions", session["id"], body={"healthy": healthy})


def _goniometer(session: Record, patient: Record) -> None:
    route = ("sessions", session["id"], "goniometer")
    readings = api.every("patients", patient["id"], "goniometer-readings")
    reading = next((each for each in readings if each["session_id"] == session["id"]), None)
    with st.form(f"goniometer-{session['id']}", border=False):
        label = "Range by goniometer, end minus start (degrees)"
        was_deg = reading["range_deg"] if reading else None
        range_deg = forms.amount(label, was_deg, forms.fresh(f"goniometer-{session['id']}"))
        if reading and reading["left_out"]:
            text.notice(reading["left_out"], "doubt")
        if st.form_submit_button("Save reading") and forms.are_given({"a range": range_deg}):
            forms.save("The reading is saved.", "PUT", *route, body={"range_deg": range_deg})
        if reading and st.form_submit_button("Remove reading"):
            forms.save("The reading is removed.", "DELETE", *route)


def _retest(session: Record, patient: Record) -> None:
    route = ("patients", patient["id"], "retests")
    for retest in api.every(*route):
        if session["id"] in (retest["first_session_id"], retest["second_session_id"]):
            text.lines("It is one of a test and its retest.", retest["left_out"] or "")
            if st.button("Take that back"):
                forms.save("It is no longer a retest.", "DELETE", *route, retest["id"])
            return
    with st.form(f"retest-{session['id']}", border=False):
        other = forms.choose("It is a retest of", choices.sessions(patient, like=session))
        if st.form_submit_button("Save retest") and forms.are_given({"a session": other}):
            body = {"session_ids": [session["id"], other]}
            forms.save("The retest is saved.", "POST", *route, body=body)
