import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.words import Record


def tab(patient: Record) -> None:
    route, me = ("patients", patient["id"], "notes"), st.session_state["me"]
    left, right = st.columns([3, 2], gap="large")
    with right, st.form(forms.fresh("note")):
        written = st.text_area("New note", height=160)
        if st.form_submit_button("Save note", type="primary") and forms.are_given(
            {"a text": written}
        ):
            forms.save("The note is saved.", "POST", *route, body={"text": written})
    with left:
        notes = api.every(*route)
        if not notes:
            text.notice(
                "There are no notes yet. The patient does not see what you write here.", "note"
            )
        for note in notes:
            with st.container(border=True):
                with st.container(horizontal=True, vertical_alignment="center"):
                    text.lines(
                        note["author_name"], words.when(note["created_at"], patient["time_zone"])
                    )
                    may_remove = me["role"] == "admin" or note["author_id"] == me["id"]
                    if may_remove and forms.confirmed(
                        "Remove", "The note goes for good.", f"note-{note['id']}"
                    ):
                        forms.save("The note is removed.", "DELETE", "notes", note["id"])
                text.paragraph(note["text"])
