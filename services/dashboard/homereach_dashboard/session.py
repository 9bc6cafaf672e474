"""One session: its figures, what casts doubt on them, and the trace."""

from datetime import datetime

import streamlit as st

from homereach_dashboard import api, charts, text, words
from homereach_dashboard.api import Record


def section(session: Record, time_zone: str) -> None:
    text.heading(f"{words.exercise(session)} · {words.when(session['started_at'], time_zone)}", 3)
    if session["status"] in ("receiving", "measuring"):
        text.notice(f"{words.outcome(session)}. The figures appear here by themselves.", "note")
        return
    if session["problem"]:
        text.notice(f"This session could not be measured. {session['problem']}", "problem")
    for doubt in words.doubts(session):
        text.notice(doubt, "doubt")
    if session["status"] == "analysed":
        _figures(session)
    st.button("Measure again", on_click=_recompute, args=(session["id"],))


def _figures(session: Record) -> None:
    lasted = datetime.fromisoformat(session["ended_at"]) - datetime.fromisoformat(
        session["started_at"]
    )
    minutes, seconds = divmod(round(lasted.total_seconds()), 60)
    reps, median_range, duration = st.columns(3)
    reps.metric("Repetitions", session["reps"])
    median_range.metric(
        "Range",
        words.degrees(session["rom_deg"]),
        help="The median over the repetitions, each from its start to its peak.",
    )
    duration.metric("Duration", f"{minutes} min {seconds} s" if minutes else f"{seconds} s")
    st.altair_chart(charts.angle_trace(session), width="stretch")
    st.caption("Dots mark the peak of each repetition. Grey bands are stretches without data.")
    if session["repetitions"]:
        with st.expander("Each repetition"):
            text.table([_row(n, each) for n, each in enumerate(session["repetitions"], 1)])


def _row(number: int, repetition: Record) -> Record:
    return {
        "Repetition": number,
        "Began at": words.seconds(repetition["start_s"]),
        "Lasted": words.seconds(repetition["end_s"] - repetition["start_s"]),
        "Range": words.degrees(repetition["range_deg"]),
    }


def _recompute(session_id: str) -> None:
    try:
        api.call("POST", "sessions", session_id, "recompute")
    except api.ApiError:
        st.toast("The session cannot be measured again just now.")
