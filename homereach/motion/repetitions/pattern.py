"""The movement that a recording repeats.

Getting into position is often larger and faster than the exercise, but it happens once. So the
exercise is not the largest movement: it is the one that most other movements resemble.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.distance import cdist

from homereach.motion.repetitions.excursions import Excursions
from homereach.motion.repetitions.path import REACH_M, Movement, Path
from homereach.motion.repetitions.strokes import local_extremes, turning_points
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats, Indices

SMALLEST = {
    Movement.TURN: np.radians(5),
    Movement.LIFT: 0.08 / REACH_M,
    Movement.SLIDE: 0.15 / REACH_M,  # any error in tilt looks like a level acceleration
}
LOWEST_BAND_HZ = 0.5
SHORTEST_MOVING_S = 0.35
# Two excursions are alike when they differ by less than this share of their size.
TOLERANCE = 0.35
POSTURE_WEIGHT = 0.5
PACE_WEIGHT = 0.25
# A movement that happens once counts for little, but still wins where there is nothing else.
OWN_SUPPORT = 0.2
# Comparing all with all would be quadratic, and any typical excursion is as good a model.
MOST_MODELS = 64


@dataclass(frozen=True, eq=False)
class Pattern:
    """The typical excursion. Which of its two ends is the start is not yet known."""

    path: Path
    travel: Floats  # from one end to the other
    postures: Floats  # at those two ends
    moving_s: float
    band_hz: float  # whatever is faster can be smoothed away without touching the movement
    rows: Indices  # start, peak and end of the excursions that it was made from
    alike: float  # their number, with less than one for each that is a poor likeness

    @cached_property
    def size(self) -> float:
        return float(lengths(self.travel))

    @property
    def support(self) -> float:
        """Of two movements that are equally regular, the larger and slower is the exercise."""
        return float(self.alike * (self.size * self.moving_s) ** 0.5)

    @cached_property
    def span_s(self) -> float:
        """The usual time from one excursion to the next."""
        return float(np.median(self.rows[:, 2] - self.rows[:, 0])) * self.path.period_s

    def reversed(self) -> Self:
        return replace(self, travel=-self.travel, postures=self.postures[::-1])


def find_pattern(path: Path) -> Pattern | None:
    """The best supported pattern, of any size and in any direction."""
    calm = uniform_filter1d(path.values, round(0.5 / path.period_s), axis=0)
    steps = np.diff(calm, axis=0, prepend=calm[:1])
    distance = np.cumsum(lengths(steps))
    patterns = (
        _commonest(path, found, axis, distance)
        for axis in _principal_axes(path)
        for found in _at_each_scale(path, path.values @ axis)
    )
    return max(filter(None, patterns), key=lambda pattern: pattern.support, default=None)


def _principal_axes(path: Path) -> Floats:
    """The axes of travel, with speed capped so that a few quick moves cannot set them."""
    steps = np.concatenate([np.diff(path.values[rows], axis=0) for rows in path.stretches])
    speed = lengths(steps)
    capped = unit(steps) * np.minimum(speed, np.quantile(speed, 0.8) + 1e-6)[:, None]
    return np.linalg.eigh(capped.T @ capped).eigenvectors.T


def _at_each_scale(path: Path, signal: Floats) -> Iterator[Excursions]:
    """Each turning point with its two neighbours, ignoring ever larger reversals."""
    least = SMALLEST[path.movement]
    points, count = [local_extremes(signal, rows) for rows in path.stretches], 0
    while True:
        points = [turning_points(signal, candidates, least) for candidates in points]
        triples = [three for row in points for three in zip(row, row[1:], row[2:], strict=False)]
        if not triples:
            return
        if len(triples) != count:
            yield Excursions.at(np.array(triples), path, signal)
        least, count = 2 * least, len(triples)


def _commonest(path: Path, found: Excursions, axis: Floats, distance: Floats) -> Pattern | None:
    out, back = lengths(found.out), lengths(found.back)
    balance = 1 - lengths(found.out - found.back) / (out + back)
    # Getting into position and out of it again is an excursion too, but one with others inside it.
    covered = distance[found.rows[:, 2]] - distance[found.rows[:, 0]]
    directness = (out + back) / np.maximum(covered, out + back)
    weight = (balance * directness) ** 2 * np.sqrt(found.moving_s)
    weight[found.moving_s < SHORTEST_MOVING_S] = 0
    along_axis = np.abs((found.out + found.back) @ axis) > 0.5 * (out + back)
    models = np.flatnonzero((balance > 0.5) & (weight > 0) & along_axis)
    if not len(models):
        return None
    models = models[:: 1 + len(models) // MOST_MODELS | 1]  # an odd step meets peaks and troughs

    likeness = _likeness(found, models)
    regularity = likeness @ weight - (1 - OWN_SUPPORT) * weight[models]
    best = np.argmax(regularity * np.sqrt((out + back)[models]))
    members = likeness[best] > 0.4
    start, peak, end = found.postures
    columns = [(found.out + found.back) / 2, (start + end) / 2, peak]
    typical = np.column_stack([*columns, found.moving_s, found.quicker_stroke_s])
    *middle, moving_s, quicker_stroke_s = np.median(typical[members], axis=0).tolist()
    return Pattern(
        path,
        travel=np.array(middle[:3]),
        postures=np.reshape(middle[3:], (2, 3)),
        moving_s=moving_s,
        band_hz=max(LOWEST_BAND_HZ, 1.5 / quicker_stroke_s),
        rows=found.rows[members],
        alike=float(regularity[best]) / moving_s**0.5,
    )


def _likeness(found: Excursions, models: Indices) -> Floats:
    """From 0 to 1, of each model (a row) to each excursion, by travel, posture and pace."""
    start, peak, end = found.postures
    strokes = np.hstack([found.out, found.back]) / np.sqrt(2)
    features = np.hstack([strokes, POSTURE_WEIGHT * (start + end) / 2, POSTURE_WEIGHT * peak])
    size, pace = lengths(strokes), PACE_WEIGHT * np.log(found.moving_s)
    distance = cdist(features[models], features, "sqeuclidean") / np.outer(size[models], size)
    distance += np.subtract.outer(pace[models], pace) ** 2
    return np.asarray(np.exp(-distance / (2 * TOLERANCE**2)))
