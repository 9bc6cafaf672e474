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
    asked = session["prescription"] or {}
    levels = {"Target": asked.get("target_deg"), "Safe limit": asked.get("safe_limit_deg")}
    return alt.LayerChart(layer=[*layers, *level_lines(levels, "angle_deg")], height=320)


def level_lines(levels: dict[str, float | None], field: str) -> list[alt.Chart]:
    """Named lines across a chart, such as a goal."""
    rows = [{"name": name, field: value} for name, value in levels.items() if value is not None]
    if not rows:
        return []
    level = alt.Chart(pd.DataFrame(rows)).encode(y=f"{field}:Q")
    return [
        level.mark_rule(strokeDash=[5, 4], color="#444"),
        level.mark_text(align="left", x=4, dy=-6).encode(text="name:N"),
    ]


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
