"""Follow the slowly drifting heading between two sensors, given all the evidence about it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from homereach.motion.body.geometry import Complexes, horizontal, runs
from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.joints.drift import Blocks
from homereach.motion.units import Floats

_BLOCK = round(2.0 / STEP_S)  # samples that share one heading
_SEARCH_BLOCKS = 5  # the coarse search moves in steps, which a longer block makes affordable
_CANDIDATES_RAD = np.radians(np.arange(0, 360, 10))
_REFINEMENTS = 8
_LONGEST_STEP_RAD = 1.0
_LEAST_WEIGHT = 1e-3  # keeps the equations solvable where there is no evidence at all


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

    def _search(self, pull: Complexes) -> Floats:
        """The cheapest path through a coarse grid of headings (Viterbi)."""
        blocks = Blocks(self._time_s, self._runs, _BLOCK * _SEARCH_BLOCKS)
        # Counted from the pulls' own direction, the grid does not depend on the sensors' headings.
        candidates_rad = _CANDIDATES_RAD + np.angle(pull.sum())
        turns = np.stack([np.cos(candidates_rad), -np.sin(candidates_rad)])
        costs = -_parts(pull.conj()) @ turns
        for limit, level, turning in self._limits:
            costs += 0.5 * _excess(limit, level[:, None] + _parts(turning) @ turns) ** 2
        costs = STEP_S * np.add.reduceat(costs, blocks.starts)
        steps_rad = (_CANDIDATES_RAD[:, None] - _CANDIDATES_RAD + np.pi) % (2 * np.pi) - np.pi
        # A step to the neighbouring candidate stands for any drift across their border.
        step_costs = 0.5 * np.maximum(np.abs(steps_rad) - _CANDIDATES_RAD[1] / 2, 0) ** 2
        best_before, total = [], costs[0]
        for cost, variance in zip(costs[1:], blocks.step_variances_rad2, strict=True):
            ways = total + step_costs / variance
            best_before.append(ways.argmin(axis=1))
            total = cost + ways.min(axis=1)
        path = [total.argmin()]
        for before in reversed(best_before):
            path.append(before[path[-1]])
        return np.repeat(np.unwrap(candidates_rad[path[::-1]]), blocks.counts)

    def _refine(self, pull: Complexes, start_rad: Floats) -> Floats:
        """Gauss-Newton steps on a heading per block."""
        blocks = Blocks(self._time_s, self._runs, _BLOCK)
        heading_rad, pull = start_rad[blocks.starts], np.add.reduceat(pull, blocks.starts)
        for _ in range(_REFINEMENTS):
            turn = np.exp(1j * heading_rad)
            slope, bend = (pull.conj() * turn).imag, np.abs(pull) + _LEAST_WEIGHT
            for limit, level, turning in self._limits:
                turned = turning * np.repeat(turn, blocks.counts)
                excess, change = _excess(limit, level + turned.real), -turned.imag / limit.spread
                slope = slope + np.add.reduceat(excess * change, blocks.starts)
                bend += np.add.reduceat((excess != 0) * change**2, blocks.starts)
            seen_rad = heading_rad - np.clip(slope / bend, -_LONGEST_STEP_RAD, _LONGEST_STEP_RAD)
            heading_rad = blocks.smooth(seen_rad, STEP_S * bend)
        smooth_rad = np.empty(len(self._rows))
        for run in self._runs:
            own = slice(*np.searchsorted(blocks.starts, [run.start, run.stop]))
            smooth_rad[run] = np.interp(self._time_s[run], blocks.middles_s[own], heading_rad[own])
        return smooth_rad


def _parts(values: Complexes) -> Floats:
    return np.column_stack([values.real, values.imag])


def _excess(limit: Limit, cosine: Floats) -> Floats:
    return (cosine - np.clip(cosine, limit.low, limit.high)) / limit.spread
