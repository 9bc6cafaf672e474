import altair as alt
import numpy as np
import pandas as pd

from homereach_dashboard.api import Record

LINE, MARK = "#0b6e75", "#b4500f"


def angle_trace(session: Record) -> alt.LayerChart:
    trace = pd.DataFrame(session["trace"], dtype=float)
    peaks = pd.DataFrame(session["repetitions"], columns=["peak_s", "range_deg"], dtype=float)
    known = trace.dropna()
    peaks["angle_deg"] = (
        np.interp(peaks.peak_s, known.time_s, known.angle_deg) if len(known) else None
    )
    peaks["number"] = peaks.index + 1
    gaps = pd.DataFrame(session["gaps"], columns=["start_s", "end_s"], dtype=float)
    time_axis: Record = {"title": "Time (seconds)", "scale": alt.Scale(nice=False)}
    angle = alt.Y("angle_deg:Q", title="Angle (degrees)")
    tooltip = [
        alt.Tooltip("number:Q", title="Repetition"),
        alt.Tooltip("range_deg:Q", title="Range (degrees)", format=".0f"),
    ]
    layers = [
        alt.Chart(gaps)
        .mark_rect(color="#ccc")
        .encode(alt.X("start_s:Q", **time_axis), x2="end_s:Q"),
        alt.Chart(trace)
        .mark_line(color=LINE, strokeWidth=1.5, invalid="break-paths-filter-domains")
        .encode(alt.X("time_s:Q", **time_axis), angle),
        alt.Chart(peaks)
        .mark_circle(color=MARK, size=55, opacity=1)
        .encode(alt.X("peak_s:Q", **time_axis), angle, tooltip=tooltip),
    ]
    return alt.LayerChart(layer=layers, height=320)
