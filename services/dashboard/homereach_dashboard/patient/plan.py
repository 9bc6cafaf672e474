"""The plan in force, its earlier versions, and where a new one starts from."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.patient import plan_form, teaching
from homereach_dashboard.words import Record


def tab(patient: Record) -> None:
    if plan_form.is_open(patient):
        plan_form.form(patient)
        return
    versions = api.every("patients", patient["id"], "plans")
    current = next((each for each in versions if each["in_force"] and each["exercises"]), None)
    if current:
        _show(current, patient["time_zone"])
    else:
        text.notice("There is no plan, so nothing is asked of the patient. Write one here.", "note")
    _starts(patient, current)
    if others := [each for each in versions if each is not current]:
        with st.expander("Other versions"):
            for each in others:
                _show(each, patient["time_zone"])
    with st.expander("Teach an exercise by showing"):
        teaching.exercises(patient)
    with st.expander("Have the patient's exercises recognised"):
        teaching.enrolment(patient)


def _starts(patient: Record, current: Record | None) -> None:
    with st.container(horizontal=True):
        label = "Change the plan" if current else "Write a plan"
        st.button(label, type="primary", on_click=plan_form.begin, args=(patient, current))
        with st.popover("Start from a template", key=forms.fresh("templates")):
            _templates(patient)
        stop = "Reminders stop, and no more repetitions are asked for."
        if current and forms.confirmed("End the plan", stop, "end-plan"):
            body: Record = {"exercises": []}
            forms.save("The plan is ended.", "POST", "patients", patient["id"], "plans", body=body)


def _templates(patient: Record) -> None:
    templates = {each["id"]: each for each in api.every("plan-templates")}
    if not templates:
        text.notice("The clinic has no templates yet. Any plan that you write can be one.", "note")
        return
    names = {key: each["name"] for key, each in templates.items()}
    chosen = forms.choose("Template", names, next(iter(names)), width=420)
    plan = templates[chosen]["plan"]
    text.small(f"{', '.join(map(words.exercise, plan['exercises']))}. {_schedule(plan)}")
    with st.container(horizontal=True):
        st.button(
            "Use this template", type="primary", on_click=plan_form.begin, args=(patient, plan)
        )
        if st.button("Delete it"):
            forms.save("The template is deleted.", "DELETE", "plan-templates", chosen)


def _show(plan: Record, time_zone: str) -> None:
    since = f"Version {plan['version']}, from {words.at(plan['effective_from'], time_zone)}"
    text.lines(_schedule(plan) if plan["exercises"] else "The plan was ended.", since)
    if plan["exercises"]:
        text.table([_row(each) for each in plan["exercises"]])


def _schedule(plan: Record) -> str:
    days = ", ".join(plan_form.DAYS[day] for day in sorted(plan["days"]))
    days = "Every day" if len(plan["days"]) == len(plan_form.DAYS) else days
    often = f"every {plan['interval_min']} minutes" if plan["interval_min"] else "once"
    pool = f", {plan['draw']} of the exercises each time" if plan["draw"] else ""
    return f"{days}, {often} between {plan['from_time'][:5]} and {plan['until_time'][:5]}{pool}."


def _row(planned: Record) -> Record:
    return {
        "Exercise": words.exercise(planned),
        "Sets × repetitions": f"{planned['sets']} × {planned['repetitions']}",
        "Target": words.degrees(planned["target_deg"]),
        "Safe limit": words.degrees(planned["safe_limit_deg"]),
        "Hold at the target": words.seconds(planned["target_hold_s"]),
        "Hold at the start": words.seconds(planned["start_hold_s"]),
        "Duration": words.number(planned["duration_s"], "{:g} s"),
        "Time limit": words.number(planned["time_limit_min"], "{:g} min"),
    }
