import altair as alt
import numpy as np
import pandas as pd

from homereach_dashboard.charts import GREY, LINE, MARK, level_lines
from homereach_dashboard.words import Record

LEAST_HOUR_WEAR_S = 300  # a share of less says too little to colour the whole hour
_SHARES = {"Affected arm": LINE, "Both arms together": MARK, "Other arm": GREY}
# Days are the patient's. As plain labels, no browser shifts them into its own time zone.
_DAY_LABEL = "utcFormat(toDate(datum.value), '%-d %b')"


def use_by_day(days: list[Record], goals: dict[str, float | None]) -> alt.LayerChart:
    rows = [
        {"day": day["day"], "arm": arm, "share": share, "judged": day["judged"]}
        for day in days
        for arm, share in zip(_SHARES, _shares(day), strict=True)
    ]
    scale = alt.Scale(domain=list(_SHARES), range=list(_SHARES.values()))
    legend = alt.Legend(orient="bottom", title=None)
    base = alt.Chart(pd.DataFrame(rows).astype({"share": float})).encode(
        alt.X("day:O", axis=_day_axis(), scale=alt.Scale(domain=[day["day"] for day in days])),
        alt.Y("share:Q", title="Share of the time worn", axis=alt.Axis(format="%")),
        alt.Color("arm:N", scale=scale, legend=legend),
    )
    marked = base.encode(
        alt.Shape("arm:N", scale=alt.Scale(domain=list(_SHARES)), legend=legend),
        tooltip=[
            alt.Tooltip("day:O", title="Day"),
            alt.Tooltip("arm:N", title="In use"),
            alt.Tooltip("share:Q", title="Share", format=".0%"),
        ],
    )
    layers = [
        base.transform_filter("datum.judged").mark_line(strokeWidth=1.5),
        marked.transform_filter("datum.judged").mark_point(filled=True, size=60, opacity=1),
        marked.transform_filter("!datum.judged").mark_point(filled=False, size=50),
    ]
    return alt.LayerChart(layer=[*layers, *level_lines(goals, "share")], height=280)


def wear_by_day(days: list[Record], least_h: float) -> alt.LayerChart:
    frame = pd.DataFrame(days)
    frame = pd.DataFrame(
        {
            "day": frame.day,
            "Both": frame.worn_s / 3600,
            "Affected arm": frame.affected_worn_s / 3600,
            "Other arm": frame.unaffected_worn_s / 3600,
        }
    )
    tooltip = [alt.Tooltip(f"{name}:Q", format=".1f") for name in frame.columns[1:]]
    bars = alt.Chart(frame).mark_bar(color=GREY)
    bars = bars.encode(
        alt.X("day:O", axis=_day_axis()), alt.Y("Both:Q", title="Hours, both arms"), tooltip=tooltip
    )
    least = alt.Chart(pd.DataFrame({"Both": [least_h]})).mark_rule(strokeDash=[5, 4])
    return alt.LayerChart(layer=[bars, least.encode(y="Both:Q")], height=280)


def hour_map(hours: list[Record]) -> alt.LayerChart:
    frame = pd.DataFrame(hours).assign(doubted=lambda rows: rows.doubts.map(bool))
    days = sorted(set(frame.day))
    # The hour that comes twice when clocks go back shares one cell.
    cells = frame.groupby(["day", "hour"], as_index=False)[["affected_use_s", "worn_s", "doubted"]]
    worn = cells.sum().query(f"worn_s >= {LEAST_HOUR_WEAR_S}")
    worn = worn.assign(share=worn.affected_use_s / worn.worn_s, minutes=worn.worn_s / 60)
    base = alt.Chart(worn).encode(
        alt.X(
            "hour:O",
            title="Hour, on the patient's clock",
            scale=alt.Scale(domain=list(range(24))),
            axis=alt.Axis(labelAngle=0, values=list(range(0, 24, 2))),
        ),
        alt.Y("day:O", axis=_day_axis(), scale=alt.Scale(domain=days)),
    )
    colour = alt.Color(
        "share:Q",
        title="In use",
        scale=alt.Scale(range=["#dcefef", LINE], zero=True, interpolate="rgb"),
        legend=alt.Legend(format="%"),
    )
    tooltip = [
        alt.Tooltip("share:Q", title="Affected arm in use", format=".0%"),
        alt.Tooltip("minutes:Q", title="Minutes worn", format=".0f"),
    ]
    layers = [
        base.mark_rect().encode(colour, tooltip=tooltip),
        base.transform_filter("datum.doubted").mark_circle(color="black", size=12),
    ]
    return alt.LayerChart(layer=layers, height=360)


def density(found: Record) -> alt.LayerChart:
    seconds = np.array(found["seconds"])
    intensity_g, ratio = map(
        np.array, (found["bilateral_intensity_edges_g"], found["log_ratio_edges"])
    )
    rows, columns = np.nonzero(seconds)
    cells = {"left": ratio[columns], "right": ratio[columns + 1], "seconds": seconds[rows, columns]}
    frame = pd.DataFrame(cells | {"low": intensity_g[rows], "high": intensity_g[rows + 1]})
    across = alt.X(
        "left:Q",
        title="← other arm more · affected arm more →",
        scale=alt.Scale(domain=[ratio[0], ratio[-1]]),
        axis=alt.Axis(
            values=np.log([1 / 100, 1 / 10, 1, 10, 100]).tolist(),
            labelExpr="datum.value ? round(exp(abs(datum.value))) + '×' : 'equal'",
        ),
    )
    up = alt.Y(
        "low:Q", title="Movement of both arms (g)", scale=alt.Scale(domain=[0, intensity_g[-1]])
    )
    colour = alt.Color("seconds:Q", title="Seconds", scale=alt.Scale(type="log", scheme="viridis"))
    picture = alt.Chart(frame).mark_rect().encode(across, up, colour, x2="right:Q", y2="high:Q")
    middle = alt.Chart(pd.DataFrame({"left": [0]})).mark_rule(strokeDash=[5, 4]).encode(across)
    return alt.LayerChart(layer=[picture, middle], height=360)


def _shares(day: Record) -> tuple[float | None, ...]:
    other = day["unaffected_use_s"] / day["worn_s"] if day["worn_s"] else None
    return day["affected_use_share"], day["bilateral_use_share"], other


def _day_axis() -> alt.Axis:
    return alt.Axis(
        title=None, labelExpr=_DAY_LABEL, labelAngle=0, labelOverlap=True, labelSeparation=6
    )
