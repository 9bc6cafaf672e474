"""Where a member of staff is told of urgent alerts."""

import streamlit as st

from homereach_dashboard import api, forms, text, words

NO_CHANNELS = (
    "Urgent alerts show only in this dashboard, because the operator has not set up mail or "
    "text messages."
)


def section(user_id: str) -> None:
    text.lines("Notices of urgent alerts", "They hold a link, and no name or clinical detail.")
    for contact in api.every("staff-contacts"):
        if contact["user_id"] == user_id:
            with st.container(horizontal=True, vertical_alignment="center"):
                text.lines(contact["address"], words.name(contact["channel"]))
                if st.button("Remove", key=f"remove-{contact['id']}"):
                    forms.save("The address is removed.", "DELETE", "staff-contacts", contact["id"])
    channels = {each["name"]: words.name(each["name"]) for each in api.every("channels")}
    if not channels:
        text.notice(NO_CHANNELS, "doubt")
        return
    with st.form(forms.fresh(f"staff-contact-{user_id}")):
        channel = forms.choose("By", channels, "mail" if "mail" in channels else min(channels))
        address = st.text_input("Address or number", max_chars=200)
        if st.form_submit_button("Add address") and forms.are_given({"an address": address}):
            body = {"channel": channel, "address": address, "user_id": user_id}
            forms.save("The address is added.", "POST", "staff-contacts", body=body)


def warn_if_unreachable(user_id: str) -> None:
    if not any(each["user_id"] == user_id for each in api.every("staff-contacts")):
        how = "You hear of urgent alerts only here. Add your address under Account to be told."
        text.notice(how if api.every("channels") else NO_CHANNELS, "doubt")
