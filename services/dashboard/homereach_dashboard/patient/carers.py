"""Family and other carers, who see a summary while the patient consents."""

import streamlit as st

from homereach_dashboard import api, forms, new_accounts, text, words
from homereach_dashboard.words import Record


def section(patient: Record) -> None:
    route = ("patients", patient["id"], "carers")
    text.lines("Carers", "They see the week's effort and the patient's own goals, and no measures.")
    new_accounts.show_password(*route)
    for carer in api.every(*route):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            since = carer["consented_at"]
            consent = (
                f"With consent since {words.at(since, patient['time_zone'])}"
                if since
                else "Without consent, and so sees nothing"
            )
            text.lines(carer["display_name"], consent)
            label, method = (
                ("Withdraw consent", "DELETE") if since else ("The patient consents", "PUT")
            )
            if st.button(label, key=f"consent-{carer['id']}"):
                forms.save("Saved.", method, *route, carer["id"], "consent")
    with st.expander("Add a carer"), st.form(forms.fresh("carer"), border=False):
        body = new_accounts.fields() | {"consent": st.checkbox("The patient has consented")}
        if st.form_submit_button("Add carer"):
            new_accounts.add(*route, body=body)
