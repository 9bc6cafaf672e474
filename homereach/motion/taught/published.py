"""The figures of RehabBuddy (Reimann 2021), kept so that results can be compared with it.

They decide nothing here: its hold includes the rise and the fall, and its plane error counts an
overshoot twice and a twist of the wrist as well.
"""

from dataclasses import dataclass

import numpy as np

from homereach.motion.taught.turns import inverse, product, shortest, size_rad
from homereach.motion.units import Floats

HELD_ABOVE = 0.8


@dataclass(frozen=True)
class PublishedFigures:
    hold_s: float
    mean_percent: float | None  # over that hold
    plane_error_deg: float | None  # the greatest


def published_figures(
    turns: Floats, arc: Floats, period_s: float, *, with_plane: bool
) -> PublishedFigures:
    """Of one repetition, given as evenly spaced turns from the start pose."""
    shares = _angle_rad(turns) / max(float(_angle_rad(arc)), 1e-3)
    held = shares[shares > HELD_ABOVE]
    return PublishedFigures(
        hold_s=len(held) * period_s,
        mean_percent=100 * float(held.mean()) if len(held) else None,
        plane_error_deg=float(plane_error_deg(turns, arc).max()) if with_plane else None,
    )


def plane_error_deg(turns: Floats, arc: Floats) -> Floats:
    """The detour on the way from the start to the target."""
    detour_rad = _angle_rad(turns) + _angle_rad(product(inverse(turns), arc)) - _angle_rad(arc)
    return np.degrees(detour_rad)


def _angle_rad(quat: Floats) -> Floats:
    return size_rad(shortest(quat))
