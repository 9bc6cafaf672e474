"""Downloads, and the time that the therapist has spent on this patient."""

from datetime import date, timedelta

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.clinic import billing
from homereach_dashboard.words import Record

_PERIODS = {"Everything": None, "Last 4 weeks": 28, "Last 3 months": 91, "Choose dates": None}
_TABLES = {
    "sessions": "Sessions",
    "repetitions": "Repetitions",
    "arm-use-days": "Arm use by day",
    "scales": "Scales",
}
SPANS_SHOWN = 3


def tab(patient: Record) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _downloads(patient)
    with right:
        _log_time(patient)
        _evidence(patient)


def _downloads(patient: Record) -> None:
    own, days = ("patients", patient["id"]), _period(patient)
    text.lines("For a doctor or the record")
    with st.container(horizontal=True):
        forms.download("Progress report (PDF)", *own, "report.pdf", **days)
        forms.download("FHIR bundle", *own, "fhir", **days)
    text.lines("Tables")
    ending = st.radio(
        "Format",
        ["csv", "parquet"],
        0,
        {"csv": "CSV", "parquet": "Parquet"}.__getitem__,
        horizontal=True,
        label_visibility="collapsed",
    )
    with st.container(horizontal=True):
        for table, label in _TABLES.items():
            forms.download(label, *own, "exports", f"{table}.{ending}", **days)
    text.lines("For the patient", "All that is kept, with the raw samples, whatever the period.")
    with_notes = st.checkbox("Include what staff wrote", key=f"staff-notes-{patient['id']}")
    text.small("Notes, what logged time was spent on, and who dealt with an alert and how.")
    label = f"The record {'with' if with_notes else 'without'} staff notes (zip)"
    forms.download(label, *own, "export", staff_notes=with_notes)


def _period(patient: Record) -> dict[str, date]:
    today = words.today(patient["time_zone"])
    chosen = str(
        st.segmented_control("Period", list(_PERIODS), default="Everything", required=True)
    )
    if chosen == "Choose dates":
        span = st.date_input("From and until", (today - timedelta(27), today), max_value=today)
        return dict(zip(("first", "last"), span, strict=False))
    days = _PERIODS[chosen]
    return {"first": today - timedelta(days - 1)} if days else {}


def _log_time(patient: Record) -> None:
    route, today = ("patients", patient["id"], "reviews"), words.today(patient["time_zone"])
    with st.form(forms.fresh("review")):
        text.lines("Time spent on this patient's data")
        with st.container(horizontal=True):
            minutes = st.number_input("Minutes", 1, value=None)
            day = st.date_input("On", today, max_value=today)
        activity = st.text_input("What was done", max_chars=200, placeholder="Optional")
        live = st.checkbox("I spoke with the patient or their carer")
        if st.form_submit_button("Log the time") and forms.are_given({"the minutes": minutes}):
            body = {
                "minutes": minutes,
                "day": day,
                "live_contact": live,
                "activity": activity.strip() or None,
            }
            forms.save("The time is logged.", "POST", *route, body=body)
    if reviews := api.every(*route):
        with st.expander("The log"):
            for review in reviews:
                _review(review)


def _review(review: Record) -> None:
    about = [review["author_name"], review["live_contact"] and "live contact", review["activity"]]
    with st.container(horizontal=True, vertical_alignment="center"):
        text.lines(
            f"{words.day(review['day'])}: {words.count(review['minutes'], 'minute')}",
            " · ".join(filter(None, about)),
        )
        if st.button("Remove", key=f"review-{review['id']}"):
            forms.save("The entry is removed.", "DELETE", "reviews", review["id"])


def _evidence(patient: Record) -> None:
    found = api.get("patients", patient["id"], "monitoring")
    rows = [
        *(
            {"Remote monitoring": billing.span(each), "Counted": billing.days(each)}
            for each in found["periods"][:SPANS_SHOWN]
        ),
        *(
            {"Remote monitoring": billing.span(each), "Counted": billing.minutes(each)}
            for each in found["months"][:SPANS_SHOWN]
        ),
    ]
    text.table(rows, "There are no days with data or logged minutes yet.")
    text.small(found["caution"])
