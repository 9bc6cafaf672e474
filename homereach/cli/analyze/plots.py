"""Plots of traces over time. Matplotlib is slow to import, so commands import this late."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from homereach.cli.analyze.batch import printable
from homereach.cli.analyze.outputs import replacing
from homereach.motion.recording import stretches_of
from homereach.motion.units import Floats

_STYLE = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "text.parse_math": False,  # a dollar sign in a file's name is no formula
}


@contextmanager
def time_plot(path: Path, title: str, panels: int = 1) -> Iterator[list[Axes]]:
    """Panels above each other on one time axis, saved as PNG on leaving."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(11, 1.6 + 2.2 * panels), layout="constrained")
        figure.suptitle(printable(title))
        axes = list(figure.subplots(panels, sharex=True, squeeze=False)[:, 0])
        axes[-1].set_xlabel("Time (s)")
        yield axes
        for panel in axes:
            if panel.get_legend_handles_labels()[0]:
                panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        with replacing(path) as file:
            figure.savefig(file, format="png", dpi=110)


def save_traces(
    path: Path,
    title: str,
    time_s: Floats,
    traces_deg: Mapping[str, Floats],
    spans_s: Sequence[tuple[float, float]] = (),
) -> None:
    """One panel of angles, with the spans shaded."""
    with time_plot(path, title) as (panel,):
        draw_angles(panel, time_s, traces_deg)
        for start_s, end_s in spans_s:
            panel.axvspan(start_s, end_s, facecolor="0.9", edgecolor="white", zorder=0)


def draw_angles(panel: Axes, time_s: Floats, traces_deg: Mapping[str, Floats]) -> None:
    """A line for each label, broken at gaps and wherever it is NaN."""
    period_s = float(np.median(np.diff(time_s))) if len(time_s) > 1 else np.inf
    breaks = [rows.start for rows in stretches_of(time_s, period_s)[1:]]
    for label, angle_deg in traces_deg.items():
        line = (np.insert(values, breaks, np.nan) for values in (time_s, angle_deg))
        panel.plot(*line, label=label, linewidth=1.2)
    panel.set_ylabel("Angle (°)")
