"""Clinical scales and pain over time."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import altair as alt
import pandas as pd
import streamlit as st

from homereach_dashboard import api, charts, forms, text, words
from homereach_dashboard.words import Record


def tab(patient: Record) -> None:
    scales = {each["id"]: each for each in api.every("scales")}
    scores = api.every("patients", patient["id"], "scales")
    left, right = st.columns([2, 1], gap="large")
    with left:
        if not scores:
            text.notice("No scale or pain has been recorded. Record the first one here.", "note")
        for scale in scales.values():
            if own := [each for each in scores if each["scale"] == scale["id"]]:
                _history(scale, own, patient["time_zone"])
    with right:
        _record(patient, scales)
        if scores:
            _remove(patient, scales, scores)


def _history(scale: Record, scores: list[Record], time_zone: str) -> None:
    better = "higher" if scale["higher_is_better"] else "lower"
    latest = f"{scale['name']}: {scores[0]['score']:g} of {scale['greatest']}"
    text.lines(latest, f"{words.when(scores[0]['at'], time_zone)}; {better} is better")
    rows = [
        {"day": str(words.date_of(s["at"], time_zone)), "score": s["score"]}
        for s in reversed(scores)
    ]
    chart = alt.Chart(pd.DataFrame(rows), height=170).mark_line(
        color=charts.LINE, point=alt.OverlayMarkDef(color=charts.LINE, size=55)
    )
    points = alt.Y("score:Q", title="Points", scale=alt.Scale(domain=[0, scale["greatest"]]))
    tips = [charts.day_tip(), alt.Tooltip("score:Q", title="Points")]
    st.altair_chart(chart.encode(charts.days(), points, tooltip=tips), width="stretch")


def _record(patient: Record, scales: dict[str, Record]) -> None:
    today = words.today(patient["time_zone"])
    with st.form(forms.fresh("score")):
        names = {key: f"{each['name']} (0 to {each['greatest']})" for key, each in scales.items()}
        scale = forms.choose("Scale", names)
        score = st.number_input("Score", 0.0, value=None, step=1.0, format="%g")
        day = st.date_input("Assessed on", today, date(2000, 1, 1), today)
        if st.form_submit_button("Record score", type="primary") and forms.are_given(
            {"a scale": scale, "a score": score}
        ):
            at = (
                None
                if day == today
                else datetime.combine(day, time(12), ZoneInfo(patient["time_zone"]))
            )
            body = {"scale": scale, "score": score, "at": at}
            forms.save(
                "The score is recorded.", "POST", "patients", patient["id"], "scales", body=body
            )


def _remove(patient: Record, scales: dict[str, Record], scores: list[Record]) -> None:
    zone = patient["time_zone"]
    names = {
        each["id"]: f"{each['score']:g} · {words.when(each['at'], zone)} · "
        + scales[each["scale"]]["name"]
        for each in scores
    }
    with st.expander("Remove a wrong score"), st.form(forms.fresh("wrong-score"), border=False):
        wrong = forms.choose("Wrong score", names)
        if st.form_submit_button("Remove score") and forms.are_given({"the score": wrong}):
            forms.save(
                "The score is removed.", "DELETE", "patients", patient["id"], "scales", wrong
            )
