"""Goals, and the steps that are proposed for them."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.patient import goal_forms
from homereach_dashboard.words import Record

_UNITS = {"range": "°", "repetitions": " a day", "arm_use": "% of the time worn"}
_STEPS = {
    "kept": "Kept",
    "proposed": "Awaits you",
    "approved": "Approved",
    "rejected": "Turned down",
    "automatic": "Taken by itself",
    "lapsed": "Lapsed",
}


def tab(patient: Record) -> None:
    goals = api.every("patients", patient["id"], "goals")
    current = [goal for goal in goals if not goal["ended_at"]]
    left, right = st.columns([3, 2], gap="large")
    with left:
        if not current:
            text.notice(
                "There is no goal yet. Agree on one with the patient, and set it here.", "note"
            )
        for goal in current:
            with st.container(border=True):
                (_personal if goal["kind"] == "personal" else _measurable)(goal)
        if ended := [goal for goal in goals if goal["ended_at"]]:
            with st.expander("Ended goals"):
                zone = patient["time_zone"]
                text.table(
                    [{"Goal": _title(g), "Ended": words.when(g["ended_at"], zone)} for g in ended]
                )
    with right:
        goal_forms.new(patient)


def _title(goal: Record) -> str:
    reached = " (reached)" if goal["reached_at"] else ""
    if goal["kind"] == "personal":
        return f"“{goal['text']}”{reached}"
    of = words.ARM_USE_MEASURES.get(goal["measure"]) or words.name(goal["exercise"] or goal["kind"])
    return f"{of}: {goal['target']:g}{_UNITS[goal['kind']]}{reached}"


def _personal(goal: Record) -> None:
    text.lines(_title(goal), "In the patient's own words")
    with st.container(horizontal=True):
        reached = not goal["reached_at"]
        if st.button(
            "Mark as reached" if reached else "Not reached after all", key=f"reached-{goal['id']}"
        ):
            forms.save("Saved.", "PATCH", "goals", goal["id"], body={"reached": reached})
        _end(goal)


def _measurable(goal: Record) -> None:
    proposed = next((step for step in goal["steps"] if step["status"] == "proposed"), None)
    latest = goal["steps"][0]["reason"] if goal["steps"] else "It is reviewed every Monday."
    text.lines(_title(goal), "" if proposed else latest)
    if proposed:
        _proposal(goal, proposed)
    with st.container(horizontal=True):
        with st.popover("Change", key=forms.fresh(f"change-{goal['id']}")):
            goal_forms.change(goal)
        if goal["steps"]:
            with st.popover("History"):
                text.table([_step(step) for step in goal["steps"]])
        _end(goal)


def _proposal(goal: Record, step: Record) -> None:
    text.notice(f"Proposed: {step['reason']}", "doubt")
    route = ("goal-steps", step["id"], "decision")
    with (
        st.form(f"step-{step['id']}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        label = f"Next target ({goal_forms.UNITS[goal['kind']]})"
        target = st.number_input(
            label, value=float(step["target"]), step=1.0, format="%g", width=220
        )
        if st.form_submit_button("Approve", type="primary"):
            edited = {} if target == step["target"] else {"target": target}
            forms.save("The step is approved.", "POST", *route, body={"approve": True, **edited})
        if st.form_submit_button(f"Keep {goal['target']:g}"):
            forms.save("The goal stays as it is.", "POST", *route, body={"approve": False})


def _step(step: Record) -> Record:
    return {
        "Week of": words.day(step["week"]) if step["week"] else words.NOTHING,
        "Target": f"{step['previous']:g} → {step['target']:g}",
        "Why": step["reason"],
        "Decision": _STEPS[step["status"]],
    }


def _end(goal: Record) -> None:
    if forms.confirmed("End this goal", "It stays on record.", f"end-{goal['id']}"):
        forms.save("The goal is ended.", "DELETE", "goals", goal["id"])
