import altair as alt
import numpy as np
import pandas as pd

from homereach_dashboard.charts import LINE, MARK, level_lines
from homereach_dashboard.words import Record

PAST_THE_LIMIT = "#b3261e"


def angle_trace(session: Record, span_deg: list[float] | None = None) -> alt.LayerChart:
    trace = pd.DataFrame(session["trace"], dtype=float)
    peaks = pd.DataFrame(session["repetitions"], columns=["peak_s", "range_deg"], dtype=float)
    known = trace.dropna()
    peaks["angle_deg"] = (
        np.interp(peaks.peak_s, known.time_s, known.angle_deg) if len(known) else None
    )
    peaks["number"] = peaks.index + 1
    gaps = pd.DataFrame(session["gaps"], columns=["start_s", "end_s"], dtype=float)
    passes = pd.DataFrame(session["limit_passes"], columns=["peak_s", "peak_deg"], dtype=float)
    passes = passes.rename(columns={"peak_deg": "angle_deg"})
    furthest = alt.Tooltip("angle_deg:Q", title="Past the limit, to (degrees)", format=".0f")
    time_axis: Record = {"title": "Time (seconds)", "scale": alt.Scale(nice=False, zero=False)}
    scale = alt.Scale(domain=span_deg, nice=True) if span_deg else alt.Scale()
    angle = alt.Y("angle_deg:Q", title="Angle (degrees)", scale=scale)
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
        alt.Chart(passes)
        .mark_point(color=PAST_THE_LIMIT, shape="triangle-up", filled=True, size=170, opacity=1)
        .encode(alt.X("peak_s:Q", **time_axis), angle, tooltip=[furthest]),
    ]
    return alt.LayerChart(layer=[*layers, *level_lines(_levels(session), "angle_deg")], height=300)


def common_span_deg(sessions: list[Record]) -> list[float]:
    """So that traces beside each other can be compared by eye."""
    angles = [
        angle
        for each in sessions
        for angle in (*each["trace"]["angle_deg"], *_levels(each).values())
        if angle is not None
    ]
    angles += [one["peak_deg"] for each in sessions for one in each["limit_passes"]]
    return [min(0, *angles), max(1, *angles)]


def _levels(session: Record) -> dict[str, float | None]:
    asked = session["prescription"] or {}
    limit_deg = (session["safe_limit"] or {}).get("limit_deg", asked.get("safe_limit_deg"))
    return {"Target": asked.get("target_deg"), "Safe limit": limit_deg}


def joint_traces(frames: Record, names: dict[str, str]) -> alt.Chart:
    table = pd.DataFrame(
        {shown: frames["angles_deg"][name] for name, shown in names.items()}, dtype=float
    )
    rows = table.assign(time_s=frames["time_s"]).melt("time_s", var_name="angle", value_name="deg")
    legend = alt.Legend(orient="bottom", title=None, symbolType="stroke")
    chart: alt.Chart = (
        alt.Chart(rows, height=280)
        .mark_line(strokeWidth=1.5, invalid="break-paths-filter-domains")
        .encode(
            alt.X("time_s:Q", title="Time (seconds)", scale=alt.Scale(nice=False)),
            alt.Y("deg:Q", title="Angle (degrees)"),
            alt.Color("angle:N", legend=legend),
            alt.StrokeDash("angle:N", legend=legend),
        )
    )
    return chart
