"""How well a measurement repeats: ICC(A,1) after McGraw and Wong (1996), SEM and MDC."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import stats

from homereach.motion.units import Floats
from homereach.outcomes.statistics import samples
from homereach.outcomes.statistics.agreement import Agreement, agreement
from homereach.outcomes.statistics.samples import Summary, TooLittleDataError

Grade = Literal["poor", "moderate", "good", "excellent"]


@dataclass(frozen=True)
class Reliability:
    people: int
    icc: float
    icc_interval: tuple[float, float] | None
    grade: Grade
    sem: float
    mdc: float
    occasions: tuple[Summary, ...]
    against_first: tuple[Agreement, ...]  # for each later occasion
    warnings: tuple[str, ...]


class _MeanSquares(NamedTuple):
    people: float
    occasions: float
    error: float


def reliability(table: Floats) -> Reliability:
    """Of a row for each person and a column for each occasion, with NaN for what is missing."""
    whole, warnings = samples.complete_rows(table)
    if not any(map(samples.varies, whole.T)):
        raise TooLittleDataError(
            "Everyone has the same values, and reliability is how well people are told apart."
        )
    n, k = whole.shape
    sd = float(whole.std(ddof=1))
    squares = _mean_squares((whole - whole.mean()) / sd)
    icc = (squares.people - squares.error) / (
        squares.people + (k - 1) * squares.error + k * (squares.occasions - squares.error) / n
    )
    interval = _interval(icc, squares, n, k)
    sem = sd * math.sqrt(max(1 - icc, 0))
    if interval is None:
        warnings.append("These values give the ICC no interval.")
    elif grade(interval[0]) != grade(interval[1]):
        warnings.append(
            f"With {n} people, the reliability may be anything from {grade(interval[0])} "
            f"to {grade(interval[1])}."
        )
    pairs = tuple(agreement(whole[:, [0, later]]) for later in range(1, k))
    occasions = pairs[0].first, *(pair.second for pair in pairs)
    mdc = minimal_detectable_change(sem)
    return Reliability(n, icc, interval, grade(icc), sem, mdc, occasions, pairs, tuple(warnings))


def minimal_detectable_change(sem: float) -> float:
    return samples.Z_95 * math.sqrt(2) * sem


def grade(icc: float) -> Grade:
    if icc < 0.5:
        return "poor"
    if icc <= 0.75:
        return "moderate"
    return "good" if icc <= 0.9 else "excellent"


def _mean_squares(centred: Floats) -> _MeanSquares:
    n, k = centred.shape
    people, occasions = centred.mean(axis=1), centred.mean(axis=0)
    residuals = centred - people[:, None] - occasions
    return _MeanSquares(
        float(k * (people**2).sum() / (n - 1)),
        float(n * (occasions**2).sum() / (k - 1)),
        float((residuals**2).sum() / ((n - 1) * (k - 1))),
    )


def _interval(icc: float, squares: _MeanSquares, n: int, k: int) -> tuple[float, float] | None:
    """None for perfect repeats, and where the approximation breaks down below an ICC of 0."""
    people, occasions, error = np.array(squares)
    with np.errstate(all="ignore"):
        # Satterthwaite's degrees of freedom for the mix of the two mean squares.
        a, b = k * icc * occasions, (n * (1 + (k - 1) * icc) - k * icc) * error
        freedom = (k - 1) * (n - 1) * (a + b) ** 2 / ((n - 1) * a**2 + b**2)
        level = (1 + samples.CONFIDENCE) / 2
        f_low, f_high = stats.f.ppf(level, n - 1, freedom), stats.f.ppf(level, freedom, n - 1)
        mix = k * occasions + (k * n - k - n) * error
        low = n * (people - f_low * error) / (f_low * mix + n * people)
        high = n * (f_high * people - error) / (mix + n * f_high * people)
    return (float(low), float(high)) if low < icc < high and high - low > 1e-12 else None
