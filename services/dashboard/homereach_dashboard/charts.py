"""What all charts share."""

from typing import Any

import altair as alt
import pandas as pd

LINE, MARK, GREY = "#0b6e75", "#b4500f", "#8a8f98"


def level_lines(levels: dict[str, float | None], field: str) -> list[alt.Chart]:
    """Named lines across a chart, such as a goal. Names take turns left and right."""
    layers = []
    known = [{"name": name, field: value} for name, value in levels.items() if value is not None]
    for number, row in enumerate(known):
        level = alt.Chart(pd.DataFrame([row])).encode(y=f"{field}:Q")
        side: dict[str, Any] = (
            {"align": "right", "x": "width"} if number % 2 else {"align": "left", "x": 4}
        )
        layers += [
            level.mark_rule(strokeDash=[5, 4], color="#444"),
            level.mark_text(dy=-7, **side).encode(text="name:N"),
        ]
    return layers


def days(field: str = "day") -> alt.X:
    """Dates are the patient's. Read and drawn as UTC, no browser shifts them into its own zone."""
    ticks: Any = {"interval": "day", "step": 1}
    axis = alt.Axis(
        format="%-d %b", tickCount=ticks, labelOverlap="greedy", labelSeparation=25, grid=False
    )
    return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc", padding=12), axis=axis)


def day_tip(field: str = "day") -> alt.Tooltip:
    return alt.Tooltip(f"{field}:T", timeUnit="utcyearmonthdate", title="Day", format="%a %-d %b")
