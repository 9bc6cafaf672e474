"""The script that Streamlit runs for every visit and every click."""

import streamlit as st

from homereach_dashboard import api, browser, forms, links, navigation, sign_in

st.set_page_config(page_title="Homereach", page_icon="🤚", layout="wide")
browser.set_style()
with api.showing_errors():
    me = sign_in.whoever_is_signed_in()
    page = navigation.chosen_page(me)
    if address := links.take_destination():
        browser.go(address)
    elif me is None:
        sign_in.form()
    else:
        forms.say_what_was_done()
        page.run()
st.caption("Homereach is not a certified medical device.")
