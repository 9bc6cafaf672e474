"""Follow the slowly drifting heading between two sensors, given all the evidence about it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from homereach.motion.body.geometry import Complexes, horizontal, runs
from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.units import Floats, Indices

_DRIFT_RAD = np.radians(0.7)  # of two gyroscopes, as a random walk over one second
_TURN_IN_GAP_RADS = 1.0
_BLOCK = round(2.0 / STEP_S)  # samples that share one heading
_SEARCH_BLOCKS = 5  # the coarse search moves in steps, which a longer block makes affordable
_CANDIDATES_RAD = np.radians(np.arange(0, 360, 10))
_REFINEMENTS = 8


@dataclass(frozen=True)
class Limit:
    """Anatomy keeps the cosine between an axis of each segment within bounds."""

    inner_axis: int
    outer_axis: int
    low: float
    high: float
    spread: float


class HeadingTracker:
    """Minimises the cost of drift and of broken limits, less the agreement with the pulls."""

    def __init__(
        self, time_s: Floats, inner: Motion, outer: Motion, limits: Sequence[Limit]
    ) -> None:
        both = (inner.stretch >= 0) & (outer.stretch >= 0)
        self._rows = np.flatnonzero(both)
        self._time_s = time_s[both]
        self._runs = runs((inner.stretch + outer.stretch)[both])
        self._limits = []
        for limit in limits:
            a, b = inner.axes[both, :, limit.inner_axis], outer.axes[both, :, limit.outer_axis]
            # The cosine at a heading h is `level + real(turning * exp(ih))`.
            self._limits.append((limit, a[:, 2] * b[:, 2], horizontal(a).conj() * horizontal(b)))

    def solve(self, pull: Complexes, start_rad: Floats | None = None) -> Floats:
        """The heading at each thinned sample. Without a start, all headings are searched."""
        heading_rad = np.zeros(len(pull))
        if len(self._rows):
            pull = pull[self._rows]
            start_rad = self._search(pull) if start_rad is None else start_rad[self._rows]
            heading_rad[self._rows] = self._refine(pull, start_rad)
        return heading_rad

    def at(self, heading_rad: Floats, time_s: Floats) -> Floats:
        """A solution at other times. It may jump across a gap, but not just before or after."""
        if not len(self._rows):
            return np.full(len(time_s), np.nan)
        after = np.minimum(np.searchsorted(self._time_s, time_s), len(self._rows) - 1)
        before = np.maximum(after - 1, 0)
        nearest = np.where(
            time_s - self._time_s[before] < self._time_s[after] - time_s, before, after
        )
        return heading_rad[self._rows[nearest]]

    def _blocks(self, size: int) -> tuple[Indices, Floats, Floats]:
        """Each block's first sample and middle time, and the stiffness of its tie to the next."""
        starts = np.concatenate([np.arange(run.start, run.stop, size) for run in self._runs])
        middles_s = np.add.reduceat(self._time_s, starts) / np.diff(starts, append=len(self._rows))
        gaps_s = self._time_s[starts[1:]] - self._time_s[starts[1:] - 1]
        gaps_s *= np.isin(starts[1:], [run.start for run in self._runs])
        unseen_rad = np.minimum(_TURN_IN_GAP_RADS * gaps_s, np.pi)
        return starts, middles_s, 1 / (_DRIFT_RAD**2 * np.diff(middles_s) + unseen_rad**2)

    def _search(self, pull: Complexes) -> Floats:
        """The cheapest path through a coarse grid of headings (Viterbi)."""
        starts, _, stiffness = self._blocks(_BLOCK * _SEARCH_BLOCKS)
        # Counted from the pulls' own direction, the grid does not depend on the sensors' headings.
        candidates_rad = _CANDIDATES_RAD + np.angle(pull.sum())
        turns = np.stack([np.cos(candidates_rad), -np.sin(candidates_rad)])
        costs = -_parts(pull.conj()) @ turns
        for limit, level, turning in self._limits:
            costs += 0.5 * _excess(limit, level[:, None] + _parts(turning) @ turns) ** 2
        costs = STEP_S * np.add.reduceat(costs, starts)
        steps_rad = (_CANDIDATES_RAD[:, None] - _CANDIDATES_RAD + np.pi) % (2 * np.pi) - np.pi
        # A step to the neighbouring candidate stands for any drift across their border.
        step_costs = 0.5 * np.maximum(np.abs(steps_rad) - _CANDIDATES_RAD[1] / 2, 0) ** 2
        best_before, total = [], costs[0]
        for cost, tie in zip(costs[1:], stiffness, strict=True):
            ways = total + tie * step_costs
            best_before.append(ways.argmin(axis=1))
            total = cost + ways.min(axis=1)
        path = [total.argmin()]
        for before in reversed(best_before):
            path.append(before[path[-1]])
        return np.repeat(np.unwrap(candidates_rad[path[::-1]]), np.diff(starts, append=len(pull)))

    def _refine(self, pull: Complexes, start_rad: Floats) -> Floats:
        """Gauss-Newton steps on a heading per block; its equations are tridiagonal."""
        starts, middles_s, stiffness = self._blocks(_BLOCK)
        counts, heading_rad = np.diff(starts, append=len(pull)), start_rad[starts]
        pull = np.add.reduceat(pull, starts)
        for _ in range(_REFINEMENTS):
            turn = np.exp(1j * heading_rad)
            slope, bend = (pull.conj() * turn).imag, np.abs(pull) + 1e-6
            for limit, level, turning in self._limits:
                turned = turning * np.repeat(turn, counts)
                excess, change = _excess(limit, level + turned.real), -turned.imag / limit.spread
                slope = slope + np.add.reduceat(excess * change, starts)
                bend += np.add.reduceat((excess != 0) * change**2, starts)
            ties = np.pad(stiffness, 1)
            bands = np.stack([-ties[:-1], STEP_S * bend + ties[:-1] + ties[1:], -ties[1:]])
            aim_rad = solve_banded((1, 1), bands, STEP_S * (bend * heading_rad - slope))
            heading_rad = heading_rad + np.clip(aim_rad - heading_rad, -0.3, 0.3)
        smooth_rad = np.empty(len(self._rows))
        for run in self._runs:
            blocks = slice(*np.searchsorted(starts, [run.start, run.stop]))
            smooth_rad[run] = np.interp(self._time_s[run], middles_s[blocks], heading_rad[blocks])
        return smooth_rad


def _parts(values: Complexes) -> Floats:
    return np.column_stack([values.real, values.imag])


def _excess(limit: Limit, cosine: Floats) -> Floats:
    return (cosine - np.clip(cosine, limit.low, limit.high)) / limit.spread
