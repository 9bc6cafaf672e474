"""The seconds in which both arms' sensors were worn, matched by their time."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from homereach.motion.arm_use import forearm, stillness
from homereach.motion.arm_use.choices import Axis
from homereach.motion.arm_use.seconds import Epochs, Seconds
from homereach.motion.units import Floats, Mask

CONTEXT_S = max(stillness.UNWORN_AFTER_S, forearm.MEMORY_S)
"""No second further away than this bears on a pair."""

DENSITY_BINS = 50
DENSITY_LOG_RATIO = 5.0
DENSITY_INTENSITY_G = 1.0


@dataclass(frozen=True, eq=False)
class Arm:
    """One arm's worn seconds."""

    second: Epochs
    intensity_g: Floats
    use_s: Floats  # how much of each second was use

    @classmethod
    def of(cls, seconds: Seconds, beta_g: float, gmac_axis: Axis | None = None) -> Self:
        """By GMAC where an axis is given, and else by the threshold."""
        if gmac_axis:
            use_s = seconds.moving_share * forearm.is_raised(seconds, gmac_axis)
        else:
            use_s = (seconds.intensity_g > beta_g).astype(float)
        worn = stillness.is_worn(seconds)
        return cls(seconds.second[worn], seconds.intensity_g[worn], use_s[worn])

    def between(self, from_s: float, until_s: float) -> Self:
        rows = slice(*np.searchsorted(self.second, [from_s, until_s]))
        return type(self)(self.second[rows], self.intensity_g[rows], self.use_s[rows])


@dataclass(frozen=True, eq=False)
class Pairs:
    second: Epochs
    affected_g: Floats
    unaffected_g: Floats
    affected_use_s: Floats
    unaffected_use_s: Floats

    @classmethod
    def of(cls, affected: Arm, unaffected: Arm) -> Self:
        second, a, u = np.intersect1d(
            affected.second, unaffected.second, assume_unique=True, return_indices=True
        )
        intensities_g = affected.intensity_g[a], unaffected.intensity_g[u]
        return cls(second, *intensities_g, affected.use_s[a], unaffected.use_s[u])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        parts = [cls(np.empty(0, np.int64), *np.empty((4, 0))), *parts]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.second)

    def between(self, from_s: float, until_s: float) -> Self:
        rows = slice(*np.searchsorted(self.second, [from_s, until_s]))
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def mirrored(self) -> Self:
        """With the arms the other way round."""
        uses_s = self.unaffected_use_s, self.affected_use_s
        return type(self)(self.second, self.unaffected_g, self.affected_g, *uses_s)

    @cached_property
    def log_ratio(self) -> Floats:
        """NaN where an intensity is zero."""
        a, u = (np.log(np.where(g > 0, g, np.nan)) for g in (self.affected_g, self.unaffected_g))
        return np.asarray(a - u)

    def is_bilateral(self, beta_g: float, delta: float) -> Mask:
        return (self.affected_g + self.unaffected_g > 2 * beta_g) & (np.abs(self.log_ratio) < delta)

    def density(self) -> tuple[Epochs, Floats, Floats]:
        """Seconds by a + u (rows) and r (columns), with the edges of both.

        The outer bins also take what lies beyond them.
        """
        known = ~np.isnan(self.log_ratio)
        counts, intensity_edges_g, ratio_edges = np.histogram2d(
            (self.affected_g + self.unaffected_g)[known].clip(max=DENSITY_INTENSITY_G),
            self.log_ratio[known].clip(-DENSITY_LOG_RATIO, DENSITY_LOG_RATIO),
            DENSITY_BINS,
            [(0, DENSITY_INTENSITY_G), (-DENSITY_LOG_RATIO, DENSITY_LOG_RATIO)],
        )
        return counts.astype(np.int64), intensity_edges_g.astype(float), ratio_edges.astype(float)
