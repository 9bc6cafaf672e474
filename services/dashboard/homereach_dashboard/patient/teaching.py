"""What is learnt from recordings made together in the clinic."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.patient import choices
from homereach_dashboard.words import Record

REFRESH_S = 2
_TERMS = {
    "range_deg": "Target (°)",
    "repetitions": "Repetitions",
    "sets": "Sets",
    "target_hold_s": "Hold at target (s)",
    "start_hold_s": "Hold at start (s)",
}
_TOLERANCES = {
    "range_tolerance_percent": "Short of the target (%)",
    "safe_limit_percent": "Safe limit (% of the target)",
    "plane_tolerance_deg": "Off the path (°)",
    "twist_tolerance_deg": "Twist (°)",
}


def exercises(patient: Record) -> None:
    text.small(
        "Record a session in which the patient calibrates, and then does the exercise as it should "
        "be done. Later sessions of that name are judged by it."
    )
    _taught(patient)
    with st.form(forms.fresh("lesson"), border=False):
        name = st.text_input("Name of the exercise", max_chars=60)
        session = forms.choose("Session in which it was shown", choices.sessions(patient))
        lesson: Record = {"name": name, "session_id": session}
        for terms, if_empty in ((_TERMS, "As shown"), (_TOLERANCES, "Default")):
            with st.container(horizontal=True):
                for term, label in terms.items():
                    lesson[term] = forms.amount(label, None, forms.fresh(term), if_empty)
        if st.checkbox("Measure against the sensor on the chest, so that leaning does not count"):
            lesson["reference_sensor"] = "trunk"
        if st.form_submit_button("Teach") and forms.are_given(
            {"a name": name, "a session": session}
        ):
            forms.save(
                "It is being learnt.", "POST", "patients", patient["id"], "exercises", body=lesson
            )


@st.fragment(run_every=REFRESH_S)
def _taught(patient: Record) -> None:
    with api.showing_errors():
        if taught := api.every("patients", patient["id"], "exercises"):
            text.table([_row(each, patient["time_zone"]) for each in taught])


def _row(exercise: Record, time_zone: str) -> Record:
    if taught := exercise["definition"]:
        state = (
            f"{words.degrees(taught['arc']['range_deg'])}, "
            f"{taught['sets']} × {taught['repetitions']}, "
            f"hold {words.seconds(taught['target_hold_s'])}, "
            f"safe to {taught['safe_limit_percent']:g}%"
        )
    else:
        state = exercise["problem"] or "Being learnt"
    return {
        "Taught": words.name(exercise["name"]),
        "Shown": words.when(exercise["shown_at"], time_zone),
        "As": state,
    }


def enrolment(patient: Record) -> None:
    route = ("patients", patient["id"], "enrolment")
    text.small(
        "Record half a minute of each exercise together, and give each session its label. "
        "The model that names exercises is then fitted to this patient."
    )
    _enrolled(patient)
    with st.form(forms.fresh("enrolment"), border=False):
        recorded = forms.told_apart(choices.sessions(patient))
        chosen = st.multiselect(
            "Sessions, one or more of each exercise", list(recorded), None, recorded.__getitem__
        )
        if st.form_submit_button("Fit the model") and forms.are_given({"the sessions": chosen}):
            forms.save("The model is being fitted.", "POST", *route, body={"session_ids": chosen})


@st.fragment(run_every=REFRESH_S)
def _enrolled(patient: Record) -> None:
    with api.showing_errors():
        route = ("patients", patient["id"], "enrolment")
        enrolled = api.get(*route)
        if enrolled["status"] == "learning":
            text.notice("The model is being fitted.", "note")
        elif enrolled["status"] == "failed":
            text.notice(f"The model could not be fitted. {enrolled['problem']}", "problem")
        elif enrolled["status"] == "ready":
            known = ", ".join(map(words.name, enrolled["exercises"]))
            text.notice(f"The model is fitted to this patient, and knows: {known}.", "good")
        if enrolled["status"] != "none" and st.button("Forget it"):
            forms.save("The patient's own model is removed.", "DELETE", *route)
