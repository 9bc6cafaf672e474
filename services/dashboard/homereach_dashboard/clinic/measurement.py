"""How well this clinic's measurements repeat, agree with a goniometer, and follow the scales."""

import streamlit as st

from homereach_dashboard import api, forms, tabs, text, words
from homereach_dashboard.clinic import studies
from homereach_dashboard.words import Record


def page() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading("Measurement quality", 1)
        if st.button("Compute again"):
            forms.save("The figures follow in a moment.", "POST", "statistics", "recompute")
    tabs.show(
        {
            "Test and retest": studies.reliability,
            "Against a goniometer": studies.agreement,
            "Against scales": _against_scales,
            "References": _references,
        }
    )


def _against_scales() -> None:
    scales = {each["id"]: each["name"] for each in api.every("scales")}
    found = api.every("statistics", "scales")
    rows = [_correlation(each, scales) for each in found if each["figures"]]
    text.table(
        rows,
        "This needs five patients with a score on one scale, and sensor data within a week of it.",
    )
    if rows:
        text.small("With this many comparisons, some will look strong by chance.")
    for refit in api.every("statistics", "delta"):
        text.lines(
            f"Two-armed use against the {scales[refit['scale']]}, {studies.people(refit)}",
            refit["problem"] or _refit(refit["figures"]),
        )


def _correlation(found: Record, scales: dict[str, str]) -> Record:
    figures = found["figures"]
    return {
        "Scale": scales[found["scale"]],
        "Measure": words.ARM_USE_MEASURES.get(found["measure"])
        or f"Range: {words.exercise(found)}",
        "People": studies.people(found),
        "Pearson (95% interval)": studies.with_interval(
            figures["pearson_r"], figures["pearson_interval"], "{:.2f}"
        ),
        "Spearman": words.number(figures["spearman_rho"], "{:.2f}"),
    }


def _refit(figures: Record) -> str:
    verdict = "better" if figures["better_than_default"] else "not detectably better"
    return (
        f"A δ of {figures['delta']:.2f} predicts it {verdict} than the default "
        f"of {figures['default_delta']:.2f}: off by {figures['refitted']['mean_error']:.2f} "
        f"points against {figures['default']['mean_error']:.2f}. "
        "It is set for each patient, under Progress, Arm use."
    )


def _references() -> None:
    left, right = st.columns(2, gap="large")
    with left:
        text.lines("Healthy references", "The progress score is taken against these.")
        rows = [
            {
                "Exercise": words.exercise(each),
                "People": studies.people(each),
                "Range": words.degrees(each["metrics"]["amplitude_deg"]),
                "A repetition takes": words.seconds(each["metrics"]["period_s"]),
            }
            for each in api.every("statistics", "references")
        ]
        text.table(
            rows, "Record a healthy person, and mark the session under “Check the measurement”."
        )
    with right:
        _usual_ranges()


def _usual_ranges() -> None:
    motions = api.every("motions")
    text.lines("Usual full ranges", "Textbook values unless you change them. They are no goals.")
    with (
        st.form(forms.fresh("usual"), border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        motion = forms.choose("Motion", {each["id"]: words.name(each["name"]) for each in motions})
        range_deg = forms.amount("Degrees", key=forms.fresh("usual"))
        if st.form_submit_button("Save range") and forms.are_given(
            {"a motion": motion, "a range": range_deg}
        ):
            forms.save(
                "The range is saved.", "PUT", "motions", motion, body={"usual_range_deg": range_deg}
            )
    text.table(
        [
            {"Motion": words.name(m["name"]), "Usual range": words.degrees(m["usual_range_deg"])}
            for m in motions
        ]
    )
