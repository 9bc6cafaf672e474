"""Reliability and agreement, each with its Bland-Altman plot."""

from collections.abc import Callable

import altair as alt
import pandas as pd
import streamlit as st

from homereach_dashboard import api, charts, forms, text, words
from homereach_dashboard.words import Record

_WHERE = "under Sessions, “Check the measurement”"


def reliability() -> None:
    advice = f"Measure a patient twice within two weeks, and name the retest {_WHERE}."
    _studies("reliability", advice, _repeats)


def agreement() -> None:
    advice = f"Read the range with a goniometer during a session, and enter it {_WHERE}."
    _studies("agreement", advice, _agrees)


def people(study: Record) -> str:
    noun = "person" if study["people"] == 1 else "people"
    return f"{study['people']}{' simulated' if study['simulated'] else ''} {noun}"


def with_interval(value: float | None, interval: list[float] | None, pattern: str) -> str:
    ends = f" ({' to '.join(map(pattern.format, interval))})" if interval else ""
    return words.number(value, pattern) + ends


def _studies(topic: str, advice: str, show: Callable[[Record], tuple[Record, str]]) -> None:
    found = api.every("statistics", topic)
    if not found:
        text.notice(f"There is nothing yet. {advice} Three patients are the least.", "note")
    for study in found:
        with st.container(border=True):
            text.lines(
                f"{words.exercise(study)}: {study['arms']} arms of {people(study)}",
                words.basis(study),
            )
            if study["problem"]:
                text.notice(f"{study['problem']} {advice}", "note")
                continue
            left, right = st.columns(2, gap="large")
            with left:
                differences, axis_title = show(study["figures"])
                for warning in study["figures"]["warnings"]:
                    text.notice(warning, "doubt")
                forms.download("Plot", "statistics", study["id"], "bland-altman.png")
            right.altair_chart(
                _bland_altman(study["points"], differences, axis_title), width="stretch"
            )


def _repeats(figures: Record) -> tuple[Record, str]:
    icc = with_interval(figures["icc"], figures["icc_interval"], "{:.2f}")
    _figures(
        {
            "Reliability": words.name(figures["grade"]),
            "Intraclass correlation (95% interval)": icc,
            "Standard error of one measurement": f"{figures['sem']:.1f}°",
            "Minimal detectable change": f"{figures['mdc']:.1f}°",
        }
    )
    return figures["against_first"][0], "Test minus retest (degrees)"


def _agrees(figures: Record) -> tuple[Record, str]:
    _figures(
        {
            "Sensors minus goniometer (95% interval)": with_interval(
                figures["bias"], figures["bias_interval"], "{:+.1f}°"
            ),
            "95% of differences lie within": " to ".join(
                f"{end:+.1f}°" for end in figures["limits_of_agreement"]
            ),
            "Correlation (95% interval)": with_interval(
                figures["pearson_r"], figures["pearson_interval"], "{:.2f}"
            ),
        }
    )
    return figures, "Sensors minus goniometer (degrees)"


def _figures(figures: dict[str, str]) -> None:
    text.table([{"Figure": name, "In this clinic": value} for name, value in figures.items()])


def _bland_altman(points: list[Record], differences: Record, axis_title: str) -> alt.LayerChart:
    rows = [
        {
            "mean": (p["first_deg"] + p["second_deg"]) / 2,
            "difference": p["first_deg"] - p["second_deg"],
        }
        for p in points
    ]
    dots = alt.Chart(pd.DataFrame(rows)).mark_circle(color=charts.LINE, size=70, opacity=0.9)
    dots = dots.encode(
        alt.X("mean:Q", title="Mean of the two (degrees)", scale=alt.Scale(zero=False, padding=20)),
        alt.Y("difference:Q", title=axis_title, scale=alt.Scale(padding=15)),
    )
    low, high = differences["limits_of_agreement"]
    levels = {"Lower limit": low, "Mean": differences["bias"], "Upper limit": high}
    return alt.LayerChart(layer=[dots, *charts.level_lines(levels, "difference")], height=280)
