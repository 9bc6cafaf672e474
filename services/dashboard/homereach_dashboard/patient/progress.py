"""Whether the patient is getting better, and whether they do what was asked."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.patient import progress_charts
from homereach_dashboard.words import Record

ADHERENCE_DAYS = 28
_TONES: dict[str, text.Tone] = {"better": "good", "worse": "doubt"}
_NOISE_FROM = {
    "default": "a default, until the clinic has its own test-retest figures",
    "clinic": "the clinic's test-retest figures",
    "patient": "how this patient's days scatter",
}
_REFERENCES = {"healthy": "healthy people", "other_arm": "the other arm"}


def tab(patient: Record) -> None:
    found = api.get("patients", patient["id"], "progress", limit=api.LONGEST_PAGE)
    left, right = st.columns([2, 1], gap="large")
    detail = None
    with left:
        if found["items"]:
            detail = _range(patient, found["items"])
        else:
            first = "Hand out a device under Devices, and write a plan under Plan."
            text.notice(f"Progress appears once an exercise has been measured. {first}", "note")
    with right:
        _adherence(patient)
    if detail:
        with st.expander("Progress score"):
            _score(detail, found["total_scores"], patient["time_zone"])


def _range(patient: Record, exercises: list[Record]) -> Record:
    exercises.sort(key=lambda each: (each["headline"] != "worse", -each["sessions"]))
    names = {
        each["exercise"]: f"{words.name(each['exercise'])} · {words.HEADLINES[each['headline']]}"
        for each in exercises
    }
    first = next(iter(names))
    name = forms.choose("Range in", names, first, key=f"progress-{patient['id']}")
    detail: Record = api.get("patients", patient["id"], "progress", name)
    comparison = detail["since_best" if detail["against"] == "best" else "since_start"]
    text.notice(_verdict(detail, comparison), _TONES.get(detail["headline"], "note"))
    if detail["days"]:
        levels = {"Goal": _goal_deg(patient, name), "Usual full range": _usual_deg(name)}
        chart = progress_charts.range_by_day(detail["days"], comparison, levels)
        st.altair_chart(chart, width="stretch")
        text.small(_how_to_read(detail, comparison))
    return detail


def _verdict(detail: Record, comparison: Record | None) -> str:
    if detail["headline"] == "too_little_data" or comparison is None:
        return (
            "Too little data for a verdict, which needs several days early on and several of late."
        )
    before = "at the start" if detail["against"] == "start" else "in the best week"
    now, then = (words.degrees(comparison[level]["range_deg"]) for level in ("after", "before"))
    return (
        f"{words.HEADLINES[detail['headline']]}: {now} now, and {then} {before}. "
        f"A change of up to {words.degrees(comparison['mdc_deg'])} could be noise."
    )


def _how_to_read(detail: Record, comparison: Record | None) -> str:
    said = ["Each dot is a day."]
    if comparison:
        source = _NOISE_FROM[comparison["noise"]["source"]]
        said.append(f"The two bars are compared; the band is the noise, from {source}.")
    if detail["basis"]:
        said.append(words.basis(detail))
    if left_out := detail["sessions_left_out"]:
        sessions = words.count(left_out, "session")
        said.append(f"Left out as passive, doubtful or measured in another way: {sessions}.")
    return " ".join(said)


def _goal_deg(patient: Record, exercise: str) -> float | None:
    goals = api.every("patients", patient["id"], "goals")
    return next(
        (g["target"] for g in goals if g["exercise"] == exercise and not g["ended_at"]), None
    )


def _usual_deg(exercise: str) -> float | None:
    return next((m["usual_range_deg"] for m in api.every("motions") if m["id"] == exercise), None)


def _adherence(patient: Record) -> None:
    kept = api.get("patients", patient["id"], "adherence", days=ADHERENCE_DAYS)
    asked = patient["daily_goal_reps"] or patient["prescribed_reps_today"]
    with st.container(horizontal=True, gap="large"):
        meaning = "Repetitions done of those that the plan asked for, until yesterday."
        st.metric("Adherence, 4 weeks", words.percent(kept["share"]), help=meaning, width="content")
        today = f"{patient['reps_today']} of {asked}" if asked else patient["reps_today"]
        st.metric("Repetitions today", today, width="content")
    if any(day["reps"] or day["prescribed_reps"] for day in kept["days"]):
        st.altair_chart(progress_charts.adherence(kept["days"]), width="stretch")
        text.small("Bars: done as planned. Pale: done besides. Dashes: prescribed.")


def _score(detail: Record, totals: list[Record], time_zone: str) -> None:
    if not detail["matrices"]:
        how = "Record the other arm, or mark a healthy person's session under Sessions."
        text.notice(f"The score needs a reference for this exercise. {how}", "note")
        return
    text.small(
        "From 0 to 2: how often a later session is nearer to the reference than an earlier one, in "
        "eight measures of size and pace. Noise alone moves it, so go by the range above."
    )
    scores = {each["reference"]: each["score"] for each in detail["scores"]}
    sums = {each["reference"]: each for each in totals}
    for column, matrix in zip(st.columns(2, gap="large"), detail["matrices"], strict=False):
        reference = matrix["reference"]
        with column, st.container():
            with st.container(horizontal=True):
                st.metric(
                    f"Against {_REFERENCES[reference]}", words.number(scores[reference], "{:.2f}")
                )
                if total := sums.get(reference):
                    st.metric("All exercises", f"{total['score']:.2f} of {2 * total['exercises']}")
            if len(matrix["sessions"]) > 1:
                st.altair_chart(progress_charts.score_matrix(matrix, time_zone), width="stretch")
