"""The script that Streamlit runs for every visit and every click."""

import streamlit as st

from homereach_dashboard import (
    access_check,
    api,
    attempts,
    browser,
    forms,
    links,
    navigation,
    sign_in,
)

st.set_page_config(page_title="Homereach", page_icon="🤚", layout="wide")
browser.set_style()
browser.ignore_second_clicks()
with api.showing_errors():
    me = sign_in.whoever_is_signed_in()
    page = navigation.chosen_page(me)
    is_signing_out = page.url_path == navigation.SIGN_OUT
    address = links.take_destination()
    if is_signing_out and (address or me is None):
        # That address must leave the history, or Back would lead to it and sign out again.
        browser.go(links.FIRST_PAGE, replace=True)
    elif address:
        browser.go(address)
    elif me is None:
        sign_in.form()
    else:
        access_check.keep_checking(me, page)
        forms.say_what_was_done()
        page.run()
st.caption("Homereach is not a certified medical device.")
attempts.forget_concluded()
