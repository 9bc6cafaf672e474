"""How large a change in range must be before it is more than noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Literal

from scipy.special import ndtri, stdtrit

Source = Literal["default", "clinic", "patient"]

# An assumption, not a measurement: about what repeated goniometry is usually granted.
DEFAULT_SEM_DEG = 5.0
LEAST_RETESTED_PEOPLE = 10
# No strapped-on sensor repeats better, however well a few retests happened to agree.
LEAST_SEM_DEG = 1.0
# Good and bad days come in runs, so this share of the variance does not average out in a week.
LASTING_SHARE = 0.4
FALSE_CHANGE_RISK = 0.05

_OWN_DAYS = 56
_STEP_DAYS = 3  # neighbouring days are too alike to show all of the noise
_SD_PER_MAD = 1.4826
_OUTLIER_SD = 3


@dataclass(frozen=True)
class Noise:
    sem_deg: float = DEFAULT_SEM_DEG  # the standard error of one day's range
    source: Source = "default"
    degrees_of_freedom: float | None = None  # None: taken as known

    @classmethod
    def from_retests(cls, sem_deg: float | None, people: int) -> "Noise":
        if sem_deg is None or people < LEAST_RETESTED_PEOPLE:
            return cls()
        return cls(max(sem_deg, LEAST_SEM_DEG), "clinic")

    @classmethod
    def from_days(cls, ranges_deg: Sequence[float]) -> "Noise":
        """From the steps between measured days, which a steady trend does not scatter."""
        latest = ranges_deg[-_OWN_DAYS:]
        steps = [after - before for before, after in zip(latest, latest[_STEP_DAYS:], strict=False)]
        trend = median(steps)
        sizes = [abs(step - trend) for step in steps]
        # Capped, or one sudden loss would pass for noise and so hide itself.
        cap = _OUTLIER_SD * _SD_PER_MAD * median(sizes)
        variance = fmean(min(size, cap) ** 2 for size in sizes) / 2
        # Steps share their days, so each is worth two thirds of an independent one.
        return cls(math.sqrt(variance), "patient", 2 * len(steps) / 3)

    def mdc_deg(self, days_before: int = 1, days_after: int = 1, chosen_from: int = 1) -> float:
        """For one day against another, this is the usual 1.96 · √2 · SEM.

        The best of several weeks is partly luck, so the risk is shared among those `chosen_from`.
        """
        level = 1 - FALSE_CHANGE_RISK / 2 / chosen_from
        freedom = self.degrees_of_freedom
        factor = ndtri(level) if freedom is None else stdtrit(freedom, level)
        shares = (LASTING_SHARE + (1 - LASTING_SHARE) / days for days in (days_before, days_after))
        return float(factor) * self.sem_deg * math.sqrt(sum(shares))
