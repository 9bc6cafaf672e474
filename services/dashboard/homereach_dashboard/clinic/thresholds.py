"""The dated table of billing codes, which an admin can edit."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.words import Record

_COUNTED = {"days": "Days with data in 30", "minutes": "Minutes in a month"}
_AMOUNTS = {"least": "From", "most": "Up to", "again_every": "Again for each further"}


def tab() -> None:
    tables = sorted(
        api.every("monitoring", "thresholds"), key=lambda each: each["effective_from"], reverse=True
    )
    may_edit = st.session_state["me"]["role"] == "admin"
    for table in tables:
        since = table["effective_from"]
        contacts = words.count(table["least_live_contacts"], "live contact")
        text.lines(
            f"From {words.day(since)}",
            f"Minutes count from {contacts} in the month. Source: {table['source']}",
        )
        text.table([_row(counted, each) for counted in _COUNTED for each in table[counted]])
        if (
            may_edit
            and not table["shipped"]
            and st.button("Remove this table", key=f"table-{since}")
        ):
            forms.save("The table is removed.", "DELETE", "monitoring", "thresholds", since)
    if may_edit:
        with st.expander("Change them from a date on"):
            _form(tables[0])


def _row(counted: str, threshold: Record) -> Record:
    amounts = {label: words.number(threshold[name], "{}") for name, label in _AMOUNTS.items()}
    return {"Code": threshold["code"], "Counts": _COUNTED[counted], **amounts}


def _form(latest: Record) -> None:
    with st.form(forms.fresh("thresholds"), border=False):
        body: Record = {}
        for counted, title in _COUNTED.items():
            text.lines(title, "Empty a code to leave it out.")
            rows = [
                _fields(f"{counted}-{n}", each)
                for n, each in enumerate([*latest[counted], Record()])
            ]
            body[counted] = [row for row in rows if row["code"]]
        with st.container(horizontal=True):
            body["effective_from"] = st.date_input("In force from")
            body["least_live_contacts"] = st.number_input(
                "Live contacts needed", 0, value=latest["least_live_contacts"]
            )
            body["source"] = st.text_input("Source", max_chars=200)
        if st.form_submit_button("Save thresholds") and forms.are_given(
            {"the source": body["source"]}
        ):
            forms.save("The thresholds are saved.", "POST", "monitoring", "thresholds", body=body)


def _fields(row: str, threshold: Record) -> Record:
    key = forms.fresh(row)
    with st.container(horizontal=True):
        code = st.text_input("Code", threshold.get("code", ""), key=key).strip()
        return {"code": code} | {
            name: forms.amount(label, threshold.get(name), f"{key}-{name}")
            for name, label in _AMOUNTS.items()
        }
