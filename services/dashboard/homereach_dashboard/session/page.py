"""One session: its figures, what casts doubt on them, and the trace."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.session import actions, charts, details, safe_limit
from homereach_dashboard.words import Record

_STARRED_FOR = {
    "repetitions": "were without a fault",
    "model": "were judged proper by the model",
    "recognition": "were recognised as the exercise",
    "activity": "had the hand moving to and fro",
}


def section(session: Record, patient: Record) -> None:
    _title(session, patient)
    if session["status"] in ("receiving", "measuring"):
        text.notice(f"{words.outcome(session)}. The figures appear here by themselves.", "note")
        return
    if session["status"] == "analysed":
        _figures(session)
        details.sections(session)
    actions.bar(session, patient)


def side_by_side(session: Record, patient: Record, others: dict[str, str]) -> None:
    other_id = forms.choose("Compare with", others, next(iter(others), None))
    if other_id is None:
        text.notice("A second measured session is needed for that.", "note")
        return
    both = sorted([session, api.get("sessions", other_id)], key=lambda each: each["started_at"])
    if len({(each["exercise"], each["basis"], each["range_of"]) for each in both}) > 1:
        unlike = "These differ in the exercise or in how it was measured"
        text.notice(f"{unlike}, so their ranges cannot be compared.", "doubt")
    both = [each for each in both if each["status"] == "analysed"]
    for column, each in zip(st.columns(2, gap="large"), both, strict=False):
        with column:
            _title(each, patient)
            _figures(each, charts.common_span_deg(both))


def _title(session: Record, patient: Record) -> None:
    at = words.when(session["started_at"], patient["time_zone"])
    text.heading(f"{words.exercise(session)} · {at}", 4)
    if session["problem"]:
        text.notice(f"This session could not be measured. {session['problem']}", "problem")
    if marks := words.marks(session, patient):
        text.notice(f"{'. '.join(marks)}.", "note")
    if session["status"] in ("analysed", "unusable"):
        safe_limit.notice(session)
        if leaning := session["leaning_reps"]:
            leant = f"The trunk leant more than allowed in {words.count(leaning, 'repetition')}"
            text.notice(f"{leant}, which earned nothing towards stars.", "doubt")
        _naming(session)
        for doubt in words.doubts(session):
            text.notice(doubt, "doubt")


def _figures(session: Record, span_deg: list[float] | None = None) -> None:
    with st.container(horizontal=True, gap="large"):
        for label, value, meaning in _headlines(session):
            st.metric(label, value, help=meaning, width="content")
    st.altair_chart(charts.angle_trace(session, span_deg), width="stretch")
    passes = " Red triangles mark how far each pass of the limit went." * bool(
        session["limit_passes"]
    )
    text.small(f"{words.basis(session)} Dots mark the peaks, and grey bands the gaps.{passes}")


def _naming(session: Record) -> None:
    found = session["recognition"]
    if found and found["answer"] == "exercise":
        seen = f"{words.exercise(found).lower()} for {words.percent(found['share'])} of the time"
        if session["differs_from_prescribed"]:
            text.notice(f"This is not what was prescribed: it looks like {seen}.", "doubt")
        elif session["named_by"] == "model":
            text.notice(f"The device named no exercise. It was recognised as {seen}.", "note")
    if session["label"]:
        stated = words.name(session["stated_exercise"] or "nothing")
        text.small(f"Labelled by a therapist. The device said: {stated}.")


def _how_starred(tally: Record) -> str:
    done = f"{tally['proper']:.0f} of {tally['planned']:.0f} {tally['unit']}"
    return f"{done} {_STARRED_FOR[tally['basis']]}. Four fifths earn all five."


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
    if session["stars"] is not None:
        found.append(
            ("Stars", words.stars(session["stars"]), _how_starred(session["stars_judged"]))
        )
    return [*found, ("Duration", words.duration(session["started_at"], session["ended_at"]), None)]
