"""The plan in force, its earlier versions, and where a new one starts from."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.patient import plan_form, plan_terms, teaching
from homereach_dashboard.words import Record


def tab(patient: Record) -> None:
    if plan_form.is_open(patient):
        plan_form.form(patient)
        return
    versions = api.every("patients", patient["id"], "plans")
    current = next((each for each in versions if each["in_force"] and each["exercises"]), None)
    clinics = api.get("clinic", "settings")["stop_rules"]
    if current:
        _show(current, patient["time_zone"])
        text.small(plan_terms.stop_rules(current, clinics))
    else:
        text.notice("There is no plan, so nothing is asked of the patient. Write one here.", "note")
    _starts(patient, current, next(iter(versions), None), clinics)
    if others := [each for each in versions if each is not current]:
        with st.expander("Other versions"):
            for each in others:
                _show(each, patient["time_zone"])
                if each["stop_rules"]:
                    text.small(plan_terms.stop_rules(each, clinics))
    with st.expander("Teach an exercise by showing"):
        teaching.exercises(patient)
    with st.expander("Have the patient's exercises recognised"):
        teaching.enrolment(patient)


def _starts(
    patient: Record, current: Record | None, newest: Record | None, clinics: Record
) -> None:
    # A click draws the page anew before it is acted on, so remember which version had been shown.
    shown_key, version = f"plan-shown-{patient['id']}", newest["version"] if newest else 0
    shown = st.session_state.get(shown_key, version)
    with st.container(horizontal=True):
        label = "Change the plan" if current else "Write a plan"
        st.button(label, type="primary", on_click=plan_form.begin, args=(patient, current, newest))
        with st.popover("Start from a template", key=forms.fresh("templates")):
            _templates(patient, newest, clinics)
        stop = "Reminders stop, and no more repetitions are asked for."
        is_ending = current and forms.confirmed("End the plan", stop, "end-plan")
    if is_ending:
        body: Record = {"exercises": [], "base_version": shown}
        forms.save("The plan is ended.", "POST", "patients", patient["id"], "plans", body=body)
    st.session_state[shown_key] = version


def _templates(patient: Record, newest: Record | None, clinics: Record) -> None:
    templates = {each["id"]: each for each in api.every("plan-templates")}
    if not templates:
        text.notice("The clinic has no templates yet. Any plan that you write can be one.", "note")
        return
    names = {key: each["name"] for key, each in templates.items()}
    chosen = forms.choose("Template", names, next(iter(names)), width=420)
    plan = templates[chosen]["plan"]
    text.small(f"{', '.join(map(words.exercise, plan['exercises']))}. {plan_terms.schedule(plan)}")
    if plan["stop_rules"]:
        text.small(plan_terms.stop_rules(plan, clinics))
    with st.container(horizontal=True):
        st.button(
            "Use this template",
            type="primary",
            on_click=plan_form.begin,
            args=(patient, plan, newest),
        )
        if st.button("Delete it"):
            forms.save("The template is deleted.", "DELETE", "plan-templates", chosen)


def _show(plan: Record, time_zone: str) -> None:
    since = f"Version {plan['version']}, from {words.at(plan['effective_from'], time_zone)}"
    text.lines(plan_terms.schedule(plan) if plan["exercises"] else "The plan was ended.", since)
    if plan["exercises"]:
        text.table([_row(each) for each in plan["exercises"]])


def _row(planned: Record) -> Record:
    lean_deg = planned["max_trunk_lean_deg"] or plan_terms.USUAL_MAX_TRUNK_LEAN_DEG
    return {
        "Exercise": words.exercise(planned),
        "Sets × repetitions": f"{planned['sets']} × {planned['repetitions']}",
        "Target": words.degrees(planned["target_deg"]),
        "Safe limit": words.degrees(planned["safe_limit_deg"]),
        "Trunk lean": f"Up to {words.degrees(lean_deg)}",
        "Hold at the target": words.seconds(planned["target_hold_s"]),
        "Hold at the start": words.seconds(planned["start_hold_s"]),
        "Duration": words.number(planned["duration_s"], "{:g} s"),
        "Time limit": words.number(planned["time_limit_min"], "{:g} min"),
    }
