"""One session: its figures, what casts doubt on them, and the trace."""

import streamlit as st

from homereach_dashboard import api, charts, session_details, text, words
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
    for column, (label, value, meaning) in zip(st.columns(4), _headlines(session), strict=False):
        column.metric(label, value, help=meaning)
    st.altair_chart(charts.angle_trace(session), width="stretch")
    text.small(f"{words.basis(session)} Dots mark the peaks, and grey bands the gaps.")
    session_details.sections(session)


def _headlines(session: Record) -> list[tuple[str, str, str | None]]:
    def label(name: str, figure: str) -> str:
        return f"{name} (doubtful)" if figure in session["doubtful"] else name

    taught, asked = session["taught"], session["prescription"]
    reps = f"{session['reps']} of {asked['reps']}" if asked else str(session["reps"])
    median = "The median over the repetitions, each from its start to its peak."
    found = [
        (label("Repetitions", "count"), reps, None),
        (label("Range", "range"), words.degrees(session["rom_deg"]), median),
    ]
    if taught:
        found.append(("Mean hold", words.seconds(taught["mean_target_hold_s"]), "At the target."))
    elif session["peak_deg"] is not None:
        from_neutral = "The median peak, from the joint's neutral position."
        found.append((label("Peak", "range"), words.degrees(session["peak_deg"]), from_neutral))
    return [*found, ("Duration", words.duration(session["started_at"], session["ended_at"]), None)]


def _recompute(session_id: str) -> None:
    try:
        api.call("POST", "sessions", session_id, "recompute")
    except api.ApiError:
        st.toast("The session cannot be measured again just now.")
