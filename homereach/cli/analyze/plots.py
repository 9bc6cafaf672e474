"""Plots of traces over time. Matplotlib is slow to import, so commands import this late."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from homereach.cli.analyze.batch import printable
from homereach.cli.analyze.outputs import replacing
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
    """Angles by their labels, broken wherever they are NaN, with the spans shaded."""
    with time_plot(path, title) as (panel,):
        for label, angle_deg in traces_deg.items():
            panel.plot(time_s, angle_deg, label=label, linewidth=1.2)
        for start_s, end_s in spans_s:
            panel.axvspan(start_s, end_s, facecolor="0.9", edgecolor="white", zorder=0)
        panel.set_ylabel("Angle (°)")
