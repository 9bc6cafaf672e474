"""The script that Streamlit runs for every visit and every click."""

import streamlit as st

from homereach_dashboard import api, caseload, patient, sign_in, text

st.set_page_config(page_title="Homereach", layout="wide")
text.set_style()
with api.showing_errors():
    if "token" not in st.session_state:
        sign_in.page()
    elif patient_id := st.query_params.get("patient"):
        sign_in.top_bar(back=True)
        patient.page(patient_id)
    else:
        sign_in.top_bar(back=False)
        caseload.page()
st.caption("Homereach is not a certified medical device.")
