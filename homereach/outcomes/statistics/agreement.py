"""How well two measurements of the same people agree. Differences are first minus second."""

from collections.abc import Iterator
from dataclasses import dataclass

from scipy import stats

from homereach.motion.units import Floats
from homereach.outcomes.statistics import samples
from homereach.outcomes.statistics.samples import SIGNIFICANT, Correlation, Summary

LEAST_FOR_WILCOXON = 6  # with five, even the most lopsided outcome has p = 0.0625


@dataclass(frozen=True, kw_only=True)
class Agreement(Correlation):
    people: int
    bias: float
    bias_interval: tuple[float, float]
    limits_of_agreement: tuple[float, float]
    t_test_p: float | None
    wilcoxon_p: float | None
    variance_ratio: float | None  # first over second
    first: Summary
    second: Summary
    difference: Summary
    warnings: tuple[str, ...]


def agreement(table: Floats) -> Agreement:
    """Of a row for each person and two columns, with NaN for what is missing."""
    whole, left_out = samples.complete_rows(table)
    people, (a, b) = len(whole), whole.T
    apart = samples.differences(a, b)
    first, second, difference = Summary.of(a), Summary.of(b), Summary.of(apart)
    bias_margin = (
        stats.t.ppf((1 + samples.CONFIDENCE) / 2, people - 1) * difference.sd / people**0.5
    )
    wilcoxon_p = _wilcoxon_p(apart)
    return Agreement(
        **vars(Correlation.of(a, b)),
        people=people,
        bias=difference.mean,
        bias_interval=_around(difference.mean, float(bias_margin)),
        limits_of_agreement=_around(difference.mean, samples.Z_95 * difference.sd),
        t_test_p=float(stats.ttest_1samp(apart, 0).pvalue) if difference.sd else None,
        wilcoxon_p=wilcoxon_p,
        variance_ratio=(first.sd / second.sd) ** 2 if second.sd else None,
        first=first,
        second=second,
        difference=difference,
        warnings=(*left_out, *_warnings(first, second, difference, wilcoxon_p)),
    )


def _wilcoxon_p(apart: Floats) -> float | None:
    apart = apart[apart != 0]
    return float(stats.wilcoxon(apart).pvalue) if len(apart) >= LEAST_FOR_WILCOXON else None


def _around(middle: float, margin: float) -> tuple[float, float]:
    return middle - margin, middle + margin


def _warnings(
    first: Summary, second: Summary, difference: Summary, wilcoxon_p: float | None
) -> Iterator[str]:
    if wilcoxon_p is None:
        yield f"Too few people for Wilcoxon's test: it needs {LEAST_FOR_WILCOXON} who differ."
    if not (first.sd and second.sd):
        yield "One measurement is the same for everyone, so there is no correlation."
    if not difference.sd:
        yield "The difference is the same for everyone, so there is no t-test."
    if difference.shapiro_p is not None and difference.shapiro_p < SIGNIFICANT:
        yield (
            "The differences do not look normal (Shapiro-Wilk), so the t-test and the limits of "
            "agreement are rough."
        )
