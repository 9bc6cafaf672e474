"""Refitting δ, which says how alike the arms' intensities must be to count as two-armed use."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from homereach.motion.arm_use.choices import DELTA
from homereach.motion.arm_use.pairs import Pairs
from homereach.motion.units import Floats
from homereach.outcomes.statistics.samples import (
    SIGNIFICANT,
    Correlation,
    TooLittleDataError,
    varies,
)

# At 2, one arm moves seven times as hard as the other, which nobody would call two-armed.
CANDIDATES = np.round(np.arange(0.3, 2.01, 0.05), 2)
LEAST_PEOPLE = 8


@dataclass(frozen=True)
class HeldOut:
    """Each person's MAL as predicted by a straight line through everyone else."""

    mean_error: float
    pearson_r: float | None


@dataclass(frozen=True)
class Refit:
    people: int
    delta: float  # the mean of the choices made without each person
    least_delta: float
    greatest_delta: float
    refitted: HeldOut
    default_delta: float
    default: HeldOut
    better_than_default: bool  # its held-out errors are smaller, by more than chance


def shares_of(pairs: Pairs, beta_g: float) -> Floats:
    """One person's bilateral use share at each candidate, and last at the default."""
    return np.array([pairs.is_bilateral(beta_g, delta).mean() for delta in (*CANDIDATES, DELTA)])


def refit(shares: Floats, mal: Floats) -> Refit:
    """`shares` has a row from `shares_of` for each person."""
    if len(mal) < LEAST_PEOPLE:
        raise TooLittleDataError(
            f"Too few people: {LEAST_PEOPLE} are needed who have both this score and arm use "
            f"near its date. So far: {len(mal)}."
        )
    if not varies(mal) or not any(map(varies, shares.T)):
        raise TooLittleDataError("Everyone has the same score, or the same arm use.")
    chosen, refitted, default = np.empty((3, len(mal)))
    for person in range(len(mal)):
        others = np.arange(len(mal)) != person
        fit, predicted = _lines(shares[others], mal[others], shares[person])
        best = int(fit[:-1].argmax())
        chosen[person] = CANDIDATES[best]
        refitted[person], default[person] = predicted[best], predicted[-1]
    gains = np.abs(default - mal) - np.abs(refitted - mal)
    better = (
        varies(gains) and stats.ttest_1samp(gains, 0, alternative="greater").pvalue < SIGNIFICANT
    )
    return Refit(
        people=len(mal),
        delta=round(float(chosen.mean()), 2),
        least_delta=float(chosen.min()),
        greatest_delta=float(chosen.max()),
        refitted=_held_out(refitted, mal),
        default_delta=DELTA,
        default=_held_out(default, mal),
        better_than_default=bool(better),
    )


def _lines(shares: Floats, mal: Floats, new_shares: Floats) -> tuple[Floats, Floats]:
    """For each column: a multiple of its correlation with MAL, and its prediction for the new."""
    centred = shares - shares.mean(axis=0)
    spread = np.linalg.norm(centred, axis=0)
    spread[spread < 1e-12] = np.inf  # a column that never varies predicts the mean
    fit = (mal - mal.mean()) @ centred / spread
    return fit, mal.mean() + fit / spread * (new_shares - shares.mean(axis=0))


def _held_out(predicted: Floats, mal: Floats) -> HeldOut:
    return HeldOut(float(np.abs(predicted - mal).mean()), Correlation.of(predicted, mal).pearson_r)
