"""Sums over paired seconds. They add up over any span, which the measures themselves do not."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from homereach.motion.arm_use.pairs import Pairs


@dataclass(frozen=True)
class Measures:
    """M1 to M6 of Kim et al. 2019 (doi:10.1145/3369817). None where there is nothing to go by."""

    bilateral_intensity_g: float | None
    affected_intensity_g: float | None
    affected_use_share: float | None
    log_intensity_ratio: float | None
    log_use_ratio: float | None
    bilateral_use_share: float | None


@dataclass(frozen=True)
class Sums:
    worn_s: int = 0
    affected_intensity_gs: float = 0.0
    unaffected_intensity_gs: float = 0.0
    affected_use_s: float = 0.0
    unaffected_use_s: float = 0.0
    log_ratio_sum: float = 0.0
    ratio_s: int = 0  # the seconds that have a ratio
    bilateral_use_s: int = 0

    @classmethod
    def of(cls, pairs: Pairs, beta_g: float, delta: float) -> Self:
        return cls(
            len(pairs),
            float(pairs.affected_g.sum()),
            float(pairs.unaffected_g.sum()),
            float(pairs.affected_use_s.sum()),
            float(pairs.unaffected_use_s.sum()),
            float(np.nansum(pairs.log_ratio)),
            int(np.count_nonzero(~np.isnan(pairs.log_ratio))),
            int(np.count_nonzero(pairs.is_bilateral(beta_g, delta))),
        )

    def __add__(self, other: Self) -> Self:
        return type(self)(*(value + getattr(other, name) for name, value in vars(self).items()))

    def mirrored(self) -> Self:
        """With the arms the other way round."""
        return type(self)(
            self.worn_s,
            self.unaffected_intensity_gs,
            self.affected_intensity_gs,
            self.unaffected_use_s,
            self.affected_use_s,
            -self.log_ratio_sum,
            self.ratio_s,
            self.bilateral_use_s,
        )

    @property
    def measures(self) -> Measures:
        return Measures(
            _mean(self.affected_intensity_gs + self.unaffected_intensity_gs, self.worn_s),
            _mean(self.affected_intensity_gs, self.worn_s),
            _mean(self.affected_use_s, self.worn_s),
            _mean(self.log_ratio_sum, self.ratio_s),
            _log_ratio(self.affected_use_s, self.unaffected_use_s),
            _mean(self.bilateral_use_s, self.worn_s),
        )

    @property
    def log_lead(self) -> float:
        """How much more the affected arm moved than the other, all told; usually below zero."""
        return _log_ratio(self.affected_intensity_gs, self.unaffected_intensity_gs) or 0.0


def _mean(total: float, count: int) -> float | None:
    return total / count if count else None


def _log_ratio(above: float, below: float) -> float | None:
    return math.log(above / below) if above > 0 and below > 0 else None
