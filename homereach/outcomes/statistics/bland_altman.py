"""Bland-Altman plots as image bytes. Matplotlib is slow to import, so import this late."""

import io
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from homereach.motion.units import Floats

_MOST_ACROSS = 3
_LINE = "#b3462c"


@dataclass(frozen=True, eq=False)
class Panel:
    first_name: str
    second_name: str
    first: Floats
    second: Floats
    bias: float
    limits_of_agreement: tuple[float, float]


def draw(
    title: str, panels: Sequence[Panel], image_format: Literal["png", "svg"], unit: str = ""
) -> bytes:
    """It touches none of Matplotlib's global settings, so several threads may draw at once."""
    across = min(len(panels), _MOST_ACROSS)
    down = math.ceil(len(panels) / across)
    figure = Figure(figsize=(1 + 6 * across, 0.6 + 4 * down), layout="constrained")
    # A dollar sign in a name is no formula.
    figure.suptitle(_fitted(title, 70), parse_math=False)
    for place, panel in enumerate(panels, start=1):
        _draw_panel(figure.add_subplot(down, across, place), panel, f" ({unit})" if unit else "")
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=110)
    return image.getvalue()


def _draw_panel(axes: Axes, panel: Panel, unit: str) -> None:
    means, differences = (panel.first + panel.second) / 2, panel.first - panel.second
    axes.axhline(0, color="0.75", linewidth=0.8)
    axes.scatter(means, differences, s=26, alpha=0.75, linewidths=0, zorder=3)
    low, high = panel.limits_of_agreement
    lines = [(panel.bias, "Bias", "-")]
    if high > low:
        lines += [(high, "+1.96 SD", "--"), (low, "−1.96 SD", "--")]
    for value, name, style in lines:
        axes.axhline(value, color=_LINE, linestyle=style, linewidth=1.1)
        label = f" {name}: {value:.3g}".replace("-", "−")
        axes.text(1, value, label, transform=axes.get_yaxis_transform(), va="center", color=_LINE)
    first, second = _short(panel.first_name), _short(panel.second_name)
    axes.set_xlabel(_fitted(f"Mean of {first} and {second}{unit}", 55), parse_math=False)
    axes.set_ylabel(_fitted(f"{first} − {second}{unit}", 45), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(0.08)


def _short(name: str) -> str:
    return name if len(name) <= 40 else f"{name[:39]}…"


def _fitted(text: str, width: int) -> str:
    printable = "".join(each if each.isprintable() else " " for each in text)
    return textwrap.fill(printable, width, max_lines=3)
