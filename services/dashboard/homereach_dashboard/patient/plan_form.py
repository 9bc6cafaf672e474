"""Writing a plan. The draft outlasts a look at another tab."""

from datetime import time
from uuid import uuid4

import streamlit as st

from homereach_dashboard import api, forms, text
from homereach_dashboard.patient import choices
from homereach_dashboard.words import Record

DAYS = dict(enumerate(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], 1))
_EMPTY = {
    "days": list(DAYS),
    "from_time": "10:00",
    "until_time": "18:00",
    "interval_min": None,
    "draw": None,
}
_APART = ("exercises", "version", "effective_from", "in_force")
_NEW_EXERCISE = {"exercise": None, "sets": 1, "repetitions": 10}
_AMOUNTS = {
    "target_deg": "Target (°)",
    "safe_limit_deg": "Safe limit (°)",
    "target_hold_s": "Hold at target (s)",
    "start_hold_s": "Hold at start (s)",
    "duration_s": "Duration (s)",
    "time_limit_min": "Time limit (min)",
}


def is_open(patient: Record) -> bool:
    return _key(patient) in st.session_state


def begin(patient: Record, plan: Record | None) -> None:
    planned = plan["exercises"] if plan else [_NEW_EXERCISE]
    st.session_state[_key(patient)] = {
        "id": uuid4().hex,
        "times": {name: value for name, value in (plan or _EMPTY).items() if name not in _APART},
        "exercises": {uuid4().hex: each for each in planned},
    }


def form(patient: Record) -> None:
    draft, known = st.session_state[_key(patient)], choices.exercises(patient)
    planned = [_exercise(patient, draft, row, known) for row in draft["exercises"]]
    more = {uuid4().hex: _NEW_EXERCISE}
    st.button(
        "Add an exercise", icon=":material/add:", on_click=draft["exercises"].update, args=(more,)
    )
    plan = {"exercises": planned, **_times(draft)}
    with st.container(horizontal=True):
        save = st.button("Save plan", type="primary")
        with st.popover("Keep as a template", key=forms.fresh("as-template")):
            _as_template(plan)
        st.button("Cancel", on_click=st.session_state.pop, args=(_key(patient), None))
    if save and _is_complete(plan):
        with api.showing_errors():
            api.send("POST", "patients", patient["id"], "plans", body=plan)
            del st.session_state[_key(patient)]
            forms.finish("The plan is saved, and goes to the patient's devices.")


def _exercise(patient: Record, draft: Record, row: str, known: list[str]) -> Record:
    was, now = draft["exercises"][row], Record()
    cells = st.columns([3, 0.8, 1.3, 1, 1.2, 1.4, 1.3, 1.2, 1.2, 1.4], vertical_alignment="bottom")
    with cells[0]:
        now["exercise"] = choices.exercise("Exercise", patient, was["exercise"], known, row)
    for cell, name in zip(cells[1:], ("sets", "repetitions"), strict=False):
        now[name] = cell.number_input(name.title(), 1, value=was[name], key=f"{row}-{name}")
    for cell, (name, label) in zip(cells[3:], _AMOUNTS.items(), strict=False):
        with cell:
            now[name] = forms.amount(label, was.get(name), f"{row}-{name}")
    cells[-1].button(
        "Remove", key=f"{row}-remove", on_click=draft["exercises"].pop, args=(row, None)
    )
    draft["exercises"][row] = now
    return now


def _times(draft: Record) -> Record:
    times: Record = draft["times"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        times["days"] = st.pills(
            "Days",
            list(DAYS),
            selection_mode="multi",
            default=times["days"],
            format_func=DAYS.__getitem__,
            key=f"{draft['id']}-days",
        )
        for name, label in (("from_time", "From"), ("until_time", "Until")):
            at = time.fromisoformat(str(times[name]))
            times[name] = st.time_input(label, at, key=f"{draft['id']}-{name}", width=120)
        for name, label, if_empty in (
            ("interval_min", "Minutes between rounds", "Once a day"),
            ("draw", "Exercises in each round", "All"),
        ):
            times[name] = forms.amount(
                label, times[name], f"{draft['id']}-{name}", if_empty=if_empty
            )
    text.small("The patient is reminded at the start of each round.")
    return times


def _as_template(plan: Record) -> None:
    with st.form("template", border=False):
        name = st.text_input("Name of the template", max_chars=200)
        if (
            st.form_submit_button("Save template")
            and forms.are_given({"a name": name})
            and _is_complete(plan)
        ):
            forms.save(
                "The template is saved.",
                "POST",
                "plan-templates",
                body={"name": name, "plan": plan},
            )


def _is_complete(plan: Record) -> bool:
    named = all(each["exercise"] for each in plan["exercises"]) or None
    return forms.are_given(
        {"an exercise": plan["exercises"], "each exercise a name": named, "a day": plan["days"]}
    )


def _key(patient: Record) -> str:
    return f"draft-{patient['id']}"
