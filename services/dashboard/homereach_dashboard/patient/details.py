"""Who the patient is, who else may look, and erasure."""

from datetime import date

import streamlit as st

from homereach_dashboard import api, forms, links, text, words
from homereach_dashboard.patient import carers
from homereach_dashboard.words import Record

_SIDES = ["left", "right"]


def tab(patient: Record) -> None:
    left, right = st.columns(2, gap="large")
    with left, st.form(forms.fresh(f"details-{patient['id']}")):
        body = fields(patient)
        if st.form_submit_button("Save details", type="primary") and are_complete(body):
            _save(patient, {name: value for name, value in body.items() if value != patient[name]})
    with right:
        carers.section(patient)
        if st.session_state["me"]["role"] == "admin":
            _erasure(patient)


def fields(patient: Record | None) -> Record:
    me, known = st.session_state["me"], api.get("caseload", limit=1)["choices"]
    was = patient or {"time_zone": words.own_zone(), "therapist_id": me["id"], "tags": []}
    side, diagnoses = was.get("affected_side"), known["diagnoses"]
    typed: Record = {"accept_new_options": True, "placeholder": "Choose, or type a new one"}
    now: Record = {
        "name": st.text_input("Name", was.get("name", ""), max_chars=200),
        "affected_side": st.radio(
            "Affected arm",
            _SIDES,
            _SIDES.index(side) if side else None,
            words.name,
            horizontal=True,
        ),
        "time_zone": forms.choose(
            "Time zone at the patient's home", {z: z for z in words.time_zones()}, was["time_zone"]
        ),
        "diagnosis": st.selectbox(
            "Diagnosis",
            diagnoses,
            None,
            key=forms.starting_at(f"diagnosis-{was.get('id')}", was.get("diagnosis")),
            **typed,
        ),
        "tags": st.multiselect(
            "Tags", sorted({*known["tags"], *was["tags"]}), was["tags"], **typed
        ),
        "therapist_id": forms.choose(
            "Therapist",
            {t["id"]: t["display_name"] for t in api.every("therapists")},
            was["therapist_id"],
        ),
    }
    if patient:
        enrolled = st.date_input("Enrolled on", patient["enrolled_on"], date(2000, 1, 1))
        now["enrolled_on"] = enrolled.isoformat()
    return now


def are_complete(body: Record) -> bool:
    needed = {"a name": "name", "the affected arm": "affected_side", "a time zone": "time_zone"}
    return forms.are_given({what: body[field] for what, field in needed.items()})


def _save(patient: Record, changes: Record) -> None:
    with api.showing_errors():
        api.send("PATCH", "patients", patient["id"], body=changes)
        if "therapist_id" in changes and st.session_state["me"]["role"] != "admin":
            links.go(links.FIRST_PAGE)  # the patient has left this caseload
        forms.finish("The details are saved.")


def _erasure(patient: Record) -> None:
    with st.expander("Erase this patient"), st.form("erase", border=False), api.showing_errors():
        text.notice(
            "Every sample, session, plan and note goes for good. "
            "The whole record can first be downloaded under Reports.",
            "doubt",
        )
        typed = st.text_input("Type the patient's name to confirm")
        if not st.form_submit_button("Erase for good"):
            return
        if typed.strip() != patient["name"]:
            text.notice("That is not this patient's name, so nothing was erased.", "note")
            return
        api.send("DELETE", "patients", patient["id"])
        links.go(links.FIRST_PAGE)
