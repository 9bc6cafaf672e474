"""Filing a recording from a sensor that the clinic already owns."""

from datetime import date

import streamlit as st

from homereach_dashboard import api, browser, forms, text, words
from homereach_dashboard.patient import choices
from homereach_dashboard.words import Record

REFRESH_S = 3

_KINDS = {"session": "An exercise session", "everyday": "Everyday wear"}
_EVERYDAY_PLACES = ("left_wrist", "right_wrist", "left_finger", "right_finger")
_PLACES = {
    "session": ("forearm", "upper_arm", "hand", "shoulder", "trunk", "object", *_EVERYDAY_PLACES),
    "everyday": _EVERYDAY_PLACES,
}
_DONE = {"new": "The recording is stored.", "repeat": "This file was stored before."}
_READ = (
    "Movella DOT, Xsens, Shimmer, MbientLab, ActiGraph, Axivity, GENEActiv, x-io, phyphox, Sensor "
    "Logger, or a plain table. Put several files of one recording in a zip. Only the samples are "
    "kept: not the file's name, nor any details of the wearer in it."
)


def tab(patient: Record) -> None:
    left, right = st.columns([3, 2], gap="large")
    with right, st.container(border=True):
        text.lines("Import a recording", _READ)
        address = f"uploads/{api.address(patient['id'], **_options(patient))}"
        if outcome := browser.upload(address, f"upload-{patient['id']}"):
            forms.finish(_DONE.get(outcome, _DONE["new"]))
    with left:
        _list(patient)


def _options(patient: Record) -> Record:
    kind = st.radio("File it as", list(_KINDS), format_func=_KINDS.__getitem__, horizontal=True)
    places = {place: words.name(place) for place in _PLACES[kind]}
    sensor = forms.choose("Sensor worn on", places, placeholder="As the file says")
    options = {"kind": kind, "sensor": sensor}
    if kind == "session":
        options["exercise"] = choices.exercise("Exercise", patient)
        arms = {"left": "Left", "right": "Right"}
        options["side"] = forms.choose("Arm", arms, patient["affected_side"])
    with st.expander("If the file does not say when, or how fast"):
        day = st.date_input("Start day", None, date(2020, 1, 1), format="YYYY-MM-DD")
        at = st.time_input("Start time", None, step=60)
        if day and at:
            options["start"] = f"{day}T{at}"
        elif day or at:
            text.notice("The start counts only with both its day and its time.", "doubt")
        options["clock_zone"] = st.selectbox(
            "Clock zone",
            words.time_zones(),
            None,
            placeholder="The patient's, or type an offset such as +02:00",
            accept_new_options=True,
        )
        options["rate_hz"] = forms.amount("Rate (Hz)")
    return options


@st.fragment(run_every=REFRESH_S)
def _list(patient: Record) -> None:
    with api.showing_errors():
        imports = api.every("patients", patient["id"], "imports")
        if not imports:
            text.notice("No files yet. Choose one to file it under this patient.", "note")
        for each in imports:
            with st.container(border=True):
                if each["status"] == "stored":
                    _stored(each, patient)
                else:
                    st.progress(each["share_read"], "Reading a file")


def _stored(stored: Record, patient: Record) -> None:
    start, end = (words.at(stored[at], patient["time_zone"]) for at in ("started_at", "ended_at"))
    places = ", ".join(words.name(sensor) for sensor in stored["sensors"])
    is_session = stored["kind"] == "session"
    with st.container(horizontal=True, vertical_alignment="center"):
        text.lines(
            f"{_KINDS[stored['kind']]}: {start}" + ("" if is_session else f" to {end}"),
            f"{places} · {stored['samples']:,} samples · "
            f"measured under {'Sessions' if is_session else 'Arm use'}",
        )
        consequence = (
            "Its session is discarded, and the file can be imported again."
            if is_session
            else "Its samples go for good, and arm use is worked out without them."
        )
        if forms.confirmed("Take back", consequence, f"import-{stored['id']}"):
            if is_session:
                api.send("PATCH", "sessions", stored["session_id"], body={"discarded": True})
            forms.save("The file is taken back.", "DELETE", "imports", stored["id"])
    for warning in stored["warnings"]:
        text.notice(warning, "doubt")
