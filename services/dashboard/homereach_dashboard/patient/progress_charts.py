import altair as alt
import pandas as pd

from homereach_dashboard import charts, words
from homereach_dashboard.charts import LINE, MARK
from homereach_dashboard.words import Record

_NEARNESS = {2: "Nearer", 1: "Equal", 0: "Farther"}


def range_by_day(
    days: list[Record], comparison: Record | None, levels: dict[str, float | None]
) -> alt.LayerChart:
    up = alt.Y("range_deg:Q", title="Range (degrees)", scale=alt.Scale(zero=False, padding=20))
    tips = [charts.day_tip(), alt.Tooltip("range_deg:Q", title="Range (degrees)", format=".0f")]
    dots = alt.Chart(pd.DataFrame(days)).mark_circle(color=LINE, size=55, opacity=0.9)
    layers = [dots.encode(charts.days(), up, tooltip=tips)]
    if comparison:
        from_deg, mdc_deg = comparison["before"]["range_deg"], comparison["mdc_deg"]
        noise = pd.DataFrame([{"range_deg": from_deg - mdc_deg, "high_deg": from_deg + mdc_deg}])
        compared = alt.Chart(pd.DataFrame([comparison["before"], comparison["after"]]))
        compared = compared.mark_rule(color=MARK, strokeWidth=4, strokeCap="round")
        layers = [
            alt.Chart(noise).mark_rect(color="#e3e6e9", opacity=0.7).encode(up, y2="high_deg:Q"),
            compared.encode(charts.days("first_day"), up, x2="last_day:T"),
            *layers,
        ]
    return alt.LayerChart(layer=[*layers, *charts.level_lines(levels, "range_deg")], height=320)


def adherence(days: list[Record]) -> alt.LayerChart:
    tips = [
        charts.day_tip("date"),
        alt.Tooltip("prescribed_reps:Q", title="Prescribed"),
        alt.Tooltip("credited_reps:Q", title="Done as planned"),
        alt.Tooltip("reps:Q", title="Done in all"),
    ]
    base = alt.Chart(pd.DataFrame(days)).encode(charts.days("date"), tooltip=tips)
    most = max(max(day["reps"], day["prescribed_reps"]) for day in days)
    asked = base.transform_filter("datum.prescribed_reps > 0")
    layers = [
        base.mark_bar(color="#b7d7d9", size=8).encode(
            alt.Y("reps:Q", title="Repetitions", scale=alt.Scale(domain=[0, 1.1 * most]))
        ),
        base.mark_bar(color=LINE, size=8).encode(y="credited_reps:Q"),
        asked.mark_tick(color="#222", size=10, orient="horizontal").encode(y="prescribed_reps:Q"),
    ]
    return alt.LayerChart(layer=layers, height=260)


def score_matrix(matrix: Record, time_zone: str) -> alt.Chart:
    times = [words.when(each["at"], time_zone) for each in matrix["sessions"]]
    cells = [
        (later + 1, earlier + 1, times[later], times[earlier], _NEARNESS[points])
        for later, row in enumerate(matrix["points"])
        for earlier, points in enumerate(row[:later])
    ]
    frame = pd.DataFrame(cells, columns=["later", "earlier", "Later", "Earlier", "nearness"])
    # Dark, middle and pale, so that they differ by more than hue.
    shades = alt.Scale(domain=list(_NEARNESS.values()), range=[LINE, charts.GREY, "#f6d9bd"])
    axis = alt.Axis(labelAngle=0, labelOverlap=True)
    chart: alt.Chart = (
        alt.Chart(frame, height=320)
        .mark_rect()
        .encode(
            alt.X("earlier:O", title="Earlier session", axis=axis),
            alt.Y("later:O", title="Later session", axis=axis),
            alt.Color("nearness:N", title="The later is", scale=shades),
            tooltip=["Earlier:N", "Later:N", alt.Tooltip("nearness:N", title="The later is")],
        )
    )
    return chart
