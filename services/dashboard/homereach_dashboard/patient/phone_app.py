"""The links by which the patient and the family sign in to the app."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.words import Record

_STATES = {
    "waiting": "Not used yet; works until {expires_at}",
    "expired": "Never used, and too old now",
    "signed_in": "Signed in since {used_at}",
    "signed_out": "Signed out",
}
_LOCAL = ("http://127.", "http://localhost")


def tab(patient: Record) -> None:
    text.small(
        "A link signs one phone or tablet in, without a password. It works once, within a week. "
        "Family see the week's effort and the patient's own goals, and no measures."
    )
    _show_new(patient)
    with st.container(horizontal=True):
        if st.button("Make a link for the patient", type="primary"):
            _make(patient, {})
        with st.popover("Make a link for family", key=forms.fresh("family-link")):
            _for_family(patient)
    for link in api.every("patients", patient["id"], "links"):
        _row(link, patient["time_zone"])


def _for_family(patient: Record) -> None:
    carers = {c["id"]: c["display_name"] for c in api.every("patients", patient["id"], "carers")}
    with st.form(forms.fresh("family"), border=False):
        known = forms.choose("A carer who has an account", carers) if carers else None
        name = st.text_input("Name of a new family member", max_chars=200)
        consent = st.checkbox("The patient has consented to the new member")
        if st.form_submit_button("Make link") and forms.are_given({"a name": known or name}):
            new = {"new_carer": name, "consent": consent}
            _make(patient, new if name.strip() else {"carer_id": known})


def _make(patient: Record, body: Record) -> None:
    with api.showing_errors():
        made = api.send("POST", "patients", patient["id"], "links", body=body)
        st.session_state[_key(patient)] = made
        forms.finish("The link is made.")


def _show_new(patient: Record) -> None:
    if not (link := st.session_state.get(_key(patient))):
        return
    with st.container(border=True):
        purpose = f"For {link['display_name']}: scan the code, or send the link."
        text.lines(purpose, "It cannot be shown again.")
        st.image(link["qr_code"])
        st.code(link["url"], language=None, wrap_lines=True)
        if link["url"].startswith(_LOCAL):
            reach = "This address opens only on this computer. A phone needs a public one"
            text.notice(f"{reach} with HTTPS, which whoever runs Homereach can set.", "doubt")
        elif link["url"].startswith("http:"):
            text.notice("Without HTTPS, a phone cannot be the sensor or show reminders.", "doubt")
        st.button("Done, hide this", on_click=st.session_state.pop, args=(_key(patient), None))


def _row(link: Record, time_zone: str) -> None:
    times = {name: words.at(link[name], time_zone) for name in ("expires_at", "used_at")}
    who = "Patient" if link["role"] == "patient" else "Family"
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        text.lines(link["display_name"], f"{who} · {_STATES[link['status']].format(**times)}")
        consequence = "The link stops working, and whoever used it is signed out."
        if forms.confirmed("Revoke", consequence, f"revoke-link-{link['id']}"):
            forms.save("The link is revoked.", "DELETE", "links", link["id"])


def _key(patient: Record) -> str:
    return f"link-{patient['id']}"
