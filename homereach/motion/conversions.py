"""Putting right the units of samples that can only be in g or deg/s, from files or packets."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from homereach.motion.plausibility import is_in_degrees, is_in_g, is_scaled_twice
from homereach.motion.units import GRAVITY_MS2, Floats

LATEST_S = 1e19  # past any clock, even one in nanoseconds
LARGEST_VALUE = 1e6  # in any unit; larger ones are corruption, and say nothing of the unit


@dataclass(frozen=True)
class Conversion:
    factors: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def applied(self, signals: Mapping[str, Floats]) -> dict[str, Floats]:
        with np.errstate(over="ignore"):
            return {**signals, **{name: signals[name] * by for name, by in self.factors.items()}}


def conversion_of(time_s: Floats, signals: Mapping[str, Floats]) -> Conversion:
    """Of rows that are not yet cleaned, as deg/s would pass for corruption."""
    inertial = {
        name: signals[name]
        for name in ("acc", "gyr")
        if name in signals and np.isfinite(signals[name]).any()
    }
    if not inertial:
        return Conversion()
    values = np.hstack(list(inertial.values()))
    sound = (np.abs(values) < LARGEST_VALUE).all(axis=1) & values.any(axis=1)
    rows = np.flatnonzero(sound & (np.abs(time_s) < LATEST_S))
    rows = rows[np.unique(time_s[rows], return_index=True)[1]]
    acc, gyr = (inertial[name][rows] if name in inertial else None for name in ("acc", "gyr"))
    factors, warnings = {}, []
    if gyr is not None and is_in_degrees(time_s[rows], acc, gyr):
        factors["gyr"], gyr = np.pi / 180, np.radians(gyr)
        warnings.append("The gyroscope is in deg/s, not rad/s, and has been converted.")
    if acc is not None and is_in_g(time_s[rows], acc, gyr):
        factors["acc"] = GRAVITY_MS2
        warnings.append("The acceleration is in g, not m/s², and has been converted.")
    elif acc is not None and is_scaled_twice(time_s[rows], acc, gyr):
        factors["acc"] = 1 / GRAVITY_MS2
        warnings.append(
            "The acceleration is 9.8 times too large, as if converted from g twice, "
            "and has been scaled back."
        )
    return Conversion(factors, tuple(warnings))
