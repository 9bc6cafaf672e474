"""Groups of patients, compared by week since enrolment."""

import altair as alt
import pandas as pd
import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.words import Record

GROUPS_AT_FIRST = 4
# Of a change, so that a degree or two does not fill the chart.
_LEAST_SPAN_DEG = alt.DomainUnionWith(unionWith=[-10, 10])
_MEASURES = {
    "adherence_share": ("Adherence", "Done of prescribed", ".0%"),
    "arm_use_share": ("Arm use", "Share of the time worn", ".0%"),
    "range_deg": ("Range", "Degrees", ".0f"),
    "range_change_deg": ("Change in range", "Degrees since the first week", "+.0f"),
}


def page() -> None:
    text.heading("Cohorts", 1)
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    by = controls.segmented_control(
        "Group by",
        ["diagnosis", "tag", "therapist"],
        default="diagnosis",
        required=True,
        format_func=words.name,
    )
    found = api.get("cohorts", by=by, exercise=st.session_state.get("cohort-exercise"))
    groups = {
        _name(each, str(by)): each for each in sorted(found["items"], key=lambda g: -g["patients"])
    }
    if not groups:
        text.notice(
            "Groups appear once there are patients. Give them a diagnosis or tags under Details.",
            "note",
        )
        return
    compared = found["compared"]
    with controls:
        if compared:
            exercises = {each["exercise"]: words.exercise(each) for each in found["exercises"]}
            forms.choose(
                "Range in", exercises, compared["exercise"], key="cohort-exercise", width=280
            )
        shown = st.multiselect("Groups", list(groups), list(groups)[:GROUPS_AT_FIRST])
    text.small(
        "Lines are medians, and bands the middle half of the patients; in a small group, a bar "
        "runs from least to greatest. Small figures count the patients. Groups differ in many "
        "ways, so a gap between them does not show what caused it."
    )
    cells = [*st.columns(2, gap="large"), *st.columns(2, gap="large")]
    for cell, measure in zip(cells, _MEASURES, strict=True):
        with cell:
            _measure(measure, {name: groups[name][measure] for name in shown}, compared)


def _name(group: Record, by: str) -> str:
    simulated = " simulated" if group["simulated"] else ""
    return f"{group['name'] or f'No {by}'} ({group['patients']}{simulated})"


def _measure(measure: str, groups: dict[str, list[Record]], compared: Record | None) -> None:
    title, unit, pattern = _MEASURES[measure]
    below = ""
    if compared and measure.startswith("range"):
        title += f": {words.exercise(compared)}"
        below = words.basis(compared)
        if left_out := compared["patients_left_out"]:
            below += f" Without {words.count(left_out, 'patient')} measured in another way."
    text.lines(title, below)
    rows = [week | {"group": name} for name, weeks in groups.items() for week in weeks]
    if rows:
        st.altair_chart(_chart(pd.DataFrame(rows), list(groups), unit, pattern), width="stretch")
    else:
        text.notice("Nobody in these groups has a whole week of this yet.", "note")


def _chart(weeks: pd.DataFrame, names: list[str], unit: str, pattern: str) -> alt.LayerChart:
    weeks = weeks.astype({"lower_quartile": float, "upper_quartile": float})
    legend = alt.Legend(orient="bottom", title=None, columns=2, labelLimit=280, symbolOpacity=1)
    base = alt.Chart(weeks).encode(
        alt.X(
            "week:O",
            title="Week since enrolment",
            axis=alt.Axis(labelAngle=0),
            scale=alt.Scale(domain=list(range(1, weeks.week.max() + 1))),
        ),
        alt.Color("group:N", scale=alt.Scale(domain=names, scheme="dark2"), legend=legend),
        alt.XOffset("group:N", scale=alt.Scale(domain=names, paddingOuter=1)),
    )
    scale = alt.Scale(domain=_LEAST_SPAN_DEG) if pattern.startswith("+") else alt.Scale()
    median = base.encode(alt.Y("median:Q", title=unit, axis=alt.Axis(format=pattern), scale=scale))
    tips = [
        alt.Tooltip("group:N", title="Group"),
        alt.Tooltip("patients:Q", title="Patients in this week"),
        *(
            alt.Tooltip(f"{n}:Q", title=n.title(), format=pattern)
            for n in ("median", "least", "greatest")
        ),
    ]
    shape = alt.Shape("group:N", scale=alt.Scale(domain=names), legend=legend)
    layers = [
        base.mark_area(opacity=0.15).encode(y="lower_quartile:Q", y2="upper_quartile:Q"),
        base.transform_filter("!isValid(datum.lower_quartile)")
        .mark_rule(opacity=0.5)
        .encode(y="least:Q", y2="greatest:Q"),
        median.mark_line(),
        median.mark_point(filled=True, size=70, opacity=1).encode(shape, tooltip=tips),
        median.mark_text(dx=8, dy=-8, fontSize=10).encode(text="patients:Q"),
    ]
    return alt.LayerChart(layer=layers, height=380)
