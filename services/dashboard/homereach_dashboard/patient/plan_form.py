"""Writing a plan. The draft outlasts a look at another tab."""

from datetime import time
from uuid import uuid4

import streamlit as st

from homereach_dashboard import api, forms, text
from homereach_dashboard.patient import choices, plan_terms, stale_draft
from homereach_dashboard.patient.plan_terms import DAYS, RESTS, label
from homereach_dashboard.words import Record

_NO_PLAN = {
    "exercises": [],
    "days": list(DAYS),
    "from_time": "10:00:00",
    "until_time": "18:00:00",
    "interval_min": None,
    "draw": None,
    "stop_rules": None,
}
_OF_THE_VERSION = ("version", "effective_from", "in_force")
_NEW_EXERCISE = {"exercise": None, "sets": 1, "repetitions": 10}
_IF_EMPTY = {"max_trunk_lean_deg": f"Up to {plan_terms.USUAL_MAX_TRUNK_LEAN_DEG}"}
_FIELD_WIDTH_PX = 112


def is_open(patient: Record) -> bool:
    return _key(patient) in st.session_state


def begin(patient: Record, plan: Record | None, newest: Record | None = None) -> None:
    """`newest` is the last version that the therapist could see."""
    terms = _terms(plan)
    planned = terms.pop("exercises") if plan else [_NEW_EXERCISE]
    st.session_state[_key(patient)] = {
        "id": uuid4().hex,
        "base": newest,
        # These keep whatever the form has no field for.
        "terms": terms,
        "exercises": {uuid4().hex: each for each in planned},
    }


def form(patient: Record) -> None:
    draft, known = st.session_state[_key(patient)], choices.exercises(patient)
    planned = [_exercise(patient, draft, row, known) for row in draft["exercises"]]
    more = {uuid4().hex: _NEW_EXERCISE}
    st.button(
        "Add an exercise", icon=":material/add:", on_click=draft["exercises"].update, args=(more,)
    )
    _times(draft)
    _stop_rules(draft)
    plan = draft["terms"] | {"exercises": planned}
    if "refusal" in draft:
        _catch_up(patient, draft, plan)
    with st.container(horizontal=True):
        save = st.button("Save plan", type="primary", disabled="refusal" in draft)
        with st.popover("Keep as a template", key=forms.fresh("as-template")):
            _as_template(plan)
        st.button("Cancel", on_click=st.session_state.pop, args=(_key(patient), None))
    if save and _is_complete(plan):
        with api.showing_errors():
            _save(patient, draft, plan)


def _save(patient: Record, draft: Record, plan: Record) -> None:
    route = ("patients", patient["id"], "plans")
    base_version = draft["base"]["version"] if draft["base"] else 0
    try:
        api.send("POST", *route, body=plan | {"base_version": base_version})
    except api.ConflictError as refusal:
        draft |= {"newer": next(iter(api.every(*route)), None), "refusal": str(refusal)}
        st.rerun()
    del st.session_state[_key(patient)]
    forms.finish("The plan is saved, and goes to the patient's devices.")


def _catch_up(patient: Record, draft: Record, plan: Record) -> None:
    base, newer = _terms(draft["base"]), _terms(draft["newer"])
    if merged := stale_draft.resolve(draft["refusal"], base, plan, newer, draft["id"]):
        begin(patient, merged, draft["newer"])
        forms.finish("Your draft is up to date. Check it, and save the plan.")


def _terms(plan: Record | None) -> Record:
    return {
        name: value for name, value in (plan or _NO_PLAN).items() if name not in _OF_THE_VERSION
    }


def _exercise(patient: Record, draft: Record, row: str, known: list[str]) -> Record:
    was = draft["exercises"][row]
    now: Record = dict(was)
    with st.container(border=True, key=f"planned-{row}"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            now["exercise"] = choices.exercise("Exercise", patient, was["exercise"], known, row)
            for name in ("sets", "repetitions"):
                now[name] = st.number_input(
                    label(name), 1, value=was[name], key=f"{row}-{name}", width=_FIELD_WIDTH_PX
                )
            st.button(
                "Remove", key=f"{row}-remove", on_click=draft["exercises"].pop, args=(row, None)
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for name in plan_terms.AMOUNTS:
                with st.container(width=_FIELD_WIDTH_PX):
                    key = f"{row}-{name}"
                    now[name] = forms.amount(label(name), was.get(name), key, _IF_EMPTY.get(name))
    draft["exercises"][row] = now
    return now


def _times(draft: Record) -> None:
    times: Record = draft["terms"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        times["days"] = st.pills(
            "Days",
            list(DAYS),
            selection_mode="multi",
            default=times["days"],
            format_func=DAYS.__getitem__,
            key=f"{draft['id']}-days",
        )
        for name in ("from_time", "until_time"):
            at = time.fromisoformat(str(times[name]))
            times[name] = st.time_input(label(name), at, key=f"{draft['id']}-{name}", width=120)
        for name, if_empty in (("interval_min", "Once a day"), ("draw", "All")):
            times[name] = forms.amount(label(name), times[name], f"{draft['id']}-{name}", if_empty)
    text.small("The patient is reminded at the start of each round.")


def _stop_rules(draft: Record) -> None:
    clinics = api.get("clinic", "settings")["stop_rules"]
    rules: Record = dict(draft["terms"]["stop_rules"] or {})
    text.lines("When the app ends an exercise", "Leave a field empty to follow the clinic's rule.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in ("pain_from", "limit_passes"):
            with st.container(width=240):
                key, usual = f"{draft['id']}-{name}", f"The clinic's: {clinics[name]}"
                rules[name] = forms.amount(label(name), rules.get(name), key, usual)
        rules["rest"] = st.selectbox(
            label("rest"),
            list(RESTS),
            None,
            RESTS.__getitem__,
            key=forms.starting_at(f"{draft['id']}-rest", rules.get("rest")),
            placeholder=f"The clinic's: {RESTS[clinics['rest']].lower()}",
            width=440,
        )
    is_set = any(each is not None for each in rules.values())
    draft["terms"]["stop_rules"] = rules if is_set else None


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
