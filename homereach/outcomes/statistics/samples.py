"""What is said of one column of values, and of how two go together."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy import stats

from homereach.errors import HomereachError
from homereach.motion.units import Floats

LEAST_PEOPLE = 3
MOST_FOR_SHAPIRO = 5000  # SciPy does not vouch for its p-value beyond this
CONFIDENCE = 0.95
SIGNIFICANT = 0.05
Z_95 = 1.96

_ROUNDING = 1e-12
_MOST_FOR_EXACT_P = 8


class TooLittleDataError(HomereachError):
    """No statistic can be given; the message says why."""


@dataclass(frozen=True)
class Summary:
    mean: float
    sd: float
    median: float
    lower_quartile: float
    upper_quartile: float
    iqr: float
    shapiro_p: float | None

    @classmethod
    def of(cls, values: Floats) -> "Summary":
        lower, middle, upper = np.percentile(values, [25, 50, 75]).tolist()
        sd = float(values.std(ddof=1)) if varies(values) else 0.0
        testable = sd > 0 and len(values) <= MOST_FOR_SHAPIRO
        shapiro_p = float(stats.shapiro(_standardised(values)).pvalue) if testable else None
        return cls(float(values.mean()), sd, middle, lower, upper, upper - lower, shapiro_p)


@dataclass(frozen=True)
class Correlation:
    pearson_r: float | None = None
    pearson_interval: tuple[float, float] | None = None
    pearson_p: float | None = None
    spearman_rho: float | None = None
    spearman_p: float | None = None

    @classmethod
    def of(cls, first: Floats, second: Floats) -> "Correlation":
        if len(first) < LEAST_PEOPLE or not (varies(first) and varies(second)):
            return cls()
        pearson = stats.pearsonr(_standardised(first), _standardised(second))
        # Fisher's interval has n - 3 in a denominator.
        low, high = pearson.confidence_interval(CONFIDENCE) if len(first) > 3 else (-1, 1)
        rho = float(stats.spearmanr(first, second).statistic)
        interval = float(low), float(high)
        spearman_p = _spearman_p(first, second)
        return cls(float(pearson.statistic), interval, float(pearson.pvalue), rho, spearman_p)


def complete_rows(table: Floats) -> tuple[Floats, list[str]]:
    """The people who have every value, and a warning about the others."""
    whole = table[np.isfinite(table).all(axis=1)]
    if len(whole) < LEAST_PEOPLE:
        raise TooLittleDataError(
            f"Too few people: {LEAST_PEOPLE} are needed with every value, and there "
            f"{'is' if len(whole) == 1 else 'are'} {len(whole)}."
        )
    if len(whole) == len(table):
        return whole, []
    return whole, [f"Left out for a missing value: {len(table) - len(whole)} of {len(table)} rows."]


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > _ROUNDING * np.abs(values).max())


def differences(first: Floats, second: Floats) -> Floats:
    """Without the dust of binary fractions, which would break ties: 0.3 - 0.1 equals 0.4 - 0.2."""
    size = max(np.abs(first).max(), np.abs(second).max()) or 1.0
    return np.round(first - second, -int(np.ceil(np.log10(size * _ROUNDING))))


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / values.std())


def _spearman_p(first: Floats, second: Floats) -> float:
    """Exact for a handful of people, where the usual approximation can even give 0."""
    if len(first) > _MOST_FOR_EXACT_P:
        return float(stats.spearmanr(first, second).pvalue)
    ranks = stats.rankdata(first), stats.rankdata(second)
    orders = np.array(list(permutations(ranks[0] - ranks[0].mean())))
    products = np.abs(orders @ ranks[1])
    return float(np.mean(products >= products[0]))  # ranks are halves, so the sums are exact
