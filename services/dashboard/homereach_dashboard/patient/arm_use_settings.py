import streamlit as st

from homereach_dashboard import api, forms

_METHODS = {
    "": "By the kind of sensor",
    "threshold": "By movement alone, as for rings",
    "gmac": "By movement with the forearm raised, as for wrist bands",
}
_AXES = {"": "Found from the hanging arm"} | {sign + a: sign + a for sign in "+-" for a in "xyz"}


def form(patient_id: str) -> None:
    route = ("patients", patient_id, "arm-use")
    now = api.get(*route, "settings")
    with st.form(f"arm-use-{patient_id}", border=False):
        left, middle, right = st.columns(3)
        with left:
            method = forms.choose("Count use", _METHODS, now["method"] or "")
            hours = st.number_input(
                "Least wear to judge a day (hours)", 0.0, 24.0, now["least_wear_h"], 0.5, "%g"
            )
        with middle:
            beta_g = st.number_input(
                "Movement that counts as use, β (g)", value=now["beta_g"], format="%g"
            )
            delta = st.number_input(
                "How alike two arms must move, δ", value=now["delta"], format="%g"
            )
        with right:
            axes = {
                f"{side}_axis": forms.choose(
                    f"The {side} band's axis from elbow to hand", _AXES, now[f"{side}_axis"] or ""
                )
                or None
                for side in ("left", "right")
            }
        body = {"method": method or None, "least_wear_h": hours, "beta_g": beta_g, "delta": delta}
        if st.form_submit_button("Save settings"):
            forms.save("The settings are saved.", "PUT", *route, "settings", body=body | axes)
