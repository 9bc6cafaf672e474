"""The report's charts, as PNG. No user's text is drawn here, where `$x$` would be a formula."""

import io
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from homereach.motion.units import Floats
from homereach.outcomes.progress.headline import Verdict

Span = tuple[date, date]

SIZE_MM = (180, 52)
_INK, _PALE, _GOAL, _GREY = "#14606e", "#9cc5cc", "#b3462c", "#8a9096"
_SIZE_IN = (SIZE_MM[0] / 25.4, SIZE_MM[1] / 25.4)
_DPI = 200
_TYPE_PT = 7.5


def ranges(
    span: Span, daily_deg: Mapping[date, float], verdict: Verdict | None, goal_deg: float | None
) -> bytes:
    axes = _axes(span, "Range (°)")
    style: dict[str, Any] = {
        "marker": "o",
        "markersize": 3,
        "linestyle": "none",
        "color": _INK,
        "zorder": 3,
    }
    axes.plot(_days(*daily_deg), list(daily_deg.values()), label="Range on a day", **style)
    if verdict:
        start = verdict.since_start
        band_deg = start.before.range_deg - start.mdc_deg, start.before.range_deg + start.mdc_deg
        axes.axhspan(*band_deg, color="#e3e6e8", zorder=0, label="Within noise of the start")
        levels = {start.before, verdict.deciding.before, start.after}
        axes.hlines(
            [level.range_deg for level in levels],
            _days(*(level.first_day for level in levels)) - 0.4,
            _days(*(level.last_day for level in levels)) + 0.4,
            color=_PALE,
            linewidth=3,
            label="Levels compared",
        )
    _goal_line(axes, goal_deg, "°")
    # A narrow axis would blow noise up into a trend.
    low, high = axes.get_ylim()
    margin_deg = max(30 - (high - low), 0) / 2 + 2
    axes.set_ylim(max(low - margin_deg, 0), high + margin_deg)
    return _png(axes)


def adherence(span: Span, share_by_week: Mapping[Span, float]) -> bytes:
    axes = _axes(span, "Done, of prescribed (%)")
    firsts, lasts = (_days(*ends) for ends in zip(*share_by_week, strict=True))
    percents = [100 * share for share in share_by_week.values()]
    bars = axes.bar((firsts + lasts) / 2, percents, lasts - firsts + 0.6, color=_PALE, zorder=2)
    bars.set_label("A week, from Monday")
    if len(percents) <= 26:
        axes.bar_label(bars, fmt="%.0f", fontsize=_TYPE_PT, padding=1)
    axes.set_ylim(0, 112)
    return _png(axes)


def arm_use(
    span: Span, judged: Mapping[date, float], doubted: Mapping[date, float], goal: float | None
) -> bytes:
    """Shares by the day, and the goal in percent."""
    axes = _axes(span, "In use, of time worn (%)")
    if judged:
        percents = [100 * share for share in judged.values()]
        axes.bar(_days(*judged), percents, color=_INK, zorder=2, label="Affected arm")
    if doubted:
        percents = [100 * share for share in doubted.values()]
        hollow: dict[str, Any] = {
            "fill": False,
            "edgecolor": _GREY,
            "hatch": "////",
            "linewidth": 0.5,
        }
        axes.bar(_days(*doubted), percents, zorder=2, label="In doubt, not counted", **hollow)
    _goal_line(axes, goal, "%")
    axes.set_ylim(0, max(1.05 * axes.get_ylim()[1], 10))
    return _png(axes)


def _days(*days: date) -> Floats:
    return np.asarray(dates.date2num(days))


def _axes(span: Span, unit: str) -> Axes:
    axes = Figure(figsize=_SIZE_IN).add_axes((0.07, 0.12, 0.885, 0.75))
    axes.set_xlim(*_days(span[0] - timedelta(days=1), span[1] + timedelta(days=1)))
    axes.xaxis.set_major_locator(
        dates.AutoDateLocator(minticks=2, maxticks=9, interval_multiples=False)
    )
    long = span[1] - span[0] > timedelta(days=300)
    axes.xaxis.set_major_formatter(dates.DateFormatter("%d %b %Y" if long else "%d %b"))
    axes.set_ylabel(unit, fontsize=_TYPE_PT)
    axes.tick_params(labelsize=_TYPE_PT, color=_GREY)
    axes.grid(axis="y", color="#d5d9dc", linewidth=0.4)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(_GREY)
    return axes


def _goal_line(axes: Axes, goal: float | None, unit: str) -> None:
    if goal is not None:
        label = f"Goal, {round(goal, 1):g}{unit}"
        axes.axhline(goal, color=_GOAL, linestyle="--", linewidth=1.1, zorder=4, label=label)


def _png(axes: Axes) -> bytes:
    above: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.1}
    axes.legend(ncols=4, frameon=False, fontsize=_TYPE_PT, **above)
    axes.figure.figure.savefig(image := io.BytesIO(), format="png", dpi=_DPI)
    return image.getvalue()
