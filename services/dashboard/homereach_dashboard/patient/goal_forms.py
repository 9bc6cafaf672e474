import streamlit as st

from homereach_dashboard import forms, text, words
from homereach_dashboard.patient import choices
from homereach_dashboard.words import Record

UNITS = {"range": "degrees", "repetitions": "a day", "arm_use": "percent"}
_KINDS = {
    "range": "Range",
    "repetitions": "Repetitions",
    "arm_use": "Arm use",
    "personal": "In own words",
}
_SHARES = {
    name: words.ARM_USE_MEASURES[name] for name in ("affected_use_share", "bilateral_use_share")
}


def new(patient: Record) -> None:
    kind = str(
        st.segmented_control(
            "New goal", list(_KINDS), default="range", required=True, format_func=_KINDS.__getitem__
        )
    )
    with st.form(forms.fresh(f"goal-{kind}")):
        body: Record = {"kind": kind}
        if kind == "personal":
            body["text"] = st.text_input("What the patient wants to get back to", max_chars=200)
        elif kind == "range":
            body["exercise"] = choices.exercise("Exercise", patient)
        elif kind == "arm_use":
            body["measure"] = forms.choose("Share of the time worn", _SHARES, "affected_use_share")
        terms = {} if kind == "personal" else _terms(kind, {})
        if st.form_submit_button("Set goal", type="primary"):
            needed = {
                f"the {name}": value
                for name, value in (body | terms).items()
                if name in ("text", "exercise", "target")
            }
            if forms.are_given(needed):
                forms.save(
                    "The goal is set.",
                    "POST",
                    "patients",
                    patient["id"],
                    "goals",
                    body=body | terms,
                )


def change(goal: Record) -> None:
    with st.form(f"terms-{goal['id']}-{goal['target']}", border=False):
        terms = _terms(goal["kind"], goal)
        if st.form_submit_button("Save goal") and forms.are_given({"a target": terms["target"]}):
            changed = {name: value for name, value in terms.items() if value != goal[name]}
            forms.save("The goal is saved.", "PATCH", "goals", goal["id"], body=changed)


def _terms(kind: str, goal: Record) -> Record:
    def amount(label: str, value: float | None, if_empty: str | None = None) -> float | None:
        # With the stored value in the key, a change made elsewhere is not saved back over.
        key = forms.fresh(f"{goal.get('id', kind)}-{label}-{value}")
        return forms.amount(label, value, key, if_empty)

    with st.container(horizontal=True):
        terms: Record = {
            "target": amount(f"Target ({UNITS[kind]})", goal.get("target")),
            "step": amount("Weekly step", goal.get("step"), "Default"),
            "aim": amount("Final aim", goal.get("aim"), "None"),
        }
    text.small("Steps between these bounds are taken without asking you.")
    with st.container(horizontal=True):
        bounds = {
            end: amount(words.name(end), (goal.get("automatic") or {}).get(end), "Always ask")
            for end in ("lowest", "highest")
        }
    return terms | {"automatic": {end: at for end, at in bounds.items() if at is not None} or None}
