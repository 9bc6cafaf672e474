"""What `analyze arm-use --out` writes: a table by the hour, and a plot."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm

from homereach.cli.analyze.outputs import Outputs, write_table
from homereach.cli.analyze.plots import time_plot
from homereach.motion.arm_use.pairs import Pairs
from homereach.motion.arm_use.sums import Sums
from homereach.motion.units import Floats

_HOUR_S = 3600
_STEPS_S = (10, 60, 600, _HOUR_S)
_MOST_STEPS = 150


def write(
    folder: Path, inputs: Sequence[Path], pairs: Pairs, beta_g: float, delta: float
) -> list[Path]:
    """Both are named after the first input."""
    outputs = Outputs(folder, inputs[:1], also_read=inputs[1:])
    table, plot = (outputs.path_for(inputs[0], suffix) for suffix in (".csv", ".png"))
    write_table(table, _by_step(pairs, _HOUR_S, beta_g, delta))
    step_s = next((s for s in _STEPS_S if len(pairs) <= _MOST_STEPS * s), _HOUR_S)
    _draw(plot, f"Arm use: {inputs[0].name}", pairs, _by_step(pairs, step_s, beta_g, delta), step_s)
    return [table, plot]


def _by_step(pairs: Pairs, step_s: int, beta_g: float, delta: float) -> dict[str, Floats]:
    """Only the steps that have worn time."""
    rows = []
    for start_s in np.unique(pairs.second // step_s) * step_s:
        sums = Sums.of(pairs.between(start_s, start_s + step_s), beta_g, delta)
        other = {"unaffected_use_share": sums.mirrored().measures.affected_use_share}
        rows.append({"start_s": start_s, "worn_s": sums.worn_s, **asdict(sums.measures), **other})
    return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}


def _draw(path: Path, title: str, pairs: Pairs, steps: dict[str, Floats], step_s: int) -> None:
    unit, unit_s = ("h", _HOUR_S) if step_s > 60 else ("min", 60)
    gaps = np.flatnonzero(np.diff(steps["start_s"]) > step_s) + 1
    middles = (steps["start_s"] - steps["start_s"][0] + step_s / 2) / unit_s
    lines = {
        "Affected arm": "affected_use_share",
        "Both arms together": "bilateral_use_share",
        "Other arm": "unaffected_use_share",
    }
    with time_plot(path, title, panels=2) as (over_time, spare):
        spare.remove()  # the density needs axes of its own
        picture = over_time.figure.add_subplot(2, 1, 2)
        over_time.tick_params(labelbottom=True)
        for (label, name), marker in zip(lines.items(), "os^", strict=True):
            line = (np.insert(values, gaps, np.nan) for values in (middles, 100 * steps[name]))
            over_time.plot(*line, label=label, linewidth=1.2, marker=marker, markersize=3)
        over_time.set(xlabel=f"Time ({unit})", ylabel="In use (% of worn time)", ylim=(-3, 103))
        seconds, intensity_edges_g, ratio_edges = pairs.density()
        scale = LogNorm(1, max(int(seconds.max()), 10))
        mesh = picture.pcolormesh(ratio_edges, intensity_edges_g, seconds, norm=scale)
        beside = picture.inset_axes((1.02, 0, 0.015, 1))
        picture.figure.colorbar(mesh, cax=beside, label="Seconds", format="%d").minorticks_off()
        picture.set(xlabel="Log ratio, affected over other arm", ylabel="Both arms' intensity (g)")
