"""The progress score of Kabir et al.: how often a later session is closer to a reference."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass

import numpy as np

from homereach.motion.metrics_vector import MetricsVector
from homereach.motion.units import Floats

FARTHER, EQUAL, CLOSER = 0, 1, 2


@dataclass(frozen=True)
class Reference:
    metrics: MetricsVector  # in its own units; `distance` scales it
    people: int
    sessions: int

    @classmethod
    def of(cls, people: Iterable[Sequence[MetricsVector]]) -> "Reference":
        """Each person counts once, however many sessions they gave."""
        sessions = [[astuple(metrics) for metrics in own] for own in people]
        middle = np.median([np.mean(own, axis=0) for own in sessions], axis=0)
        return cls(MetricsVector(*middle.tolist()), len(sessions), sum(map(len, sessions)))

    def distance(self, metrics: MetricsVector) -> float:
        return float(np.linalg.norm(_unit(metrics) - _unit(self.metrics)))


@dataclass(frozen=True)
class Totals:
    """Of all pairs of sessions, those whose later one is closer to the reference, and so on."""

    closer: int
    equal: int
    farther: int

    @classmethod
    def of(cls, distances: Iterable[float]) -> "Totals":
        earlier: list[float] = []
        closer = equal = farther = 0
        for distance in distances:
            below, up_to = bisect_left(earlier, distance), bisect_right(earlier, distance)
            closer += len(earlier) - up_to
            equal += up_to - below
            farther += below
            insort(earlier, distance)
        return cls(closer, equal, farther)

    @property
    def score(self) -> float | None:
        """From 0 to 2. None with fewer than two sessions."""
        pairs = self.closer + self.equal + self.farther
        return (EQUAL * self.equal + CLOSER * self.closer) / pairs if pairs else None


def matrix(distances: Sequence[float]) -> list[list[int]]:
    """A row for each session, with its points against each earlier one."""
    return [
        [_points(earlier, later) for earlier in distances[:place]]
        for place, later in enumerate(distances)
    ]


def _points(earlier: float, later: float) -> int:
    if later == earlier:
        return EQUAL
    return CLOSER if later < earlier else FARTHER


def _unit(metrics: MetricsVector) -> Floats:
    vector = np.array(list(vars(metrics).values()))
    return np.asarray(vector / np.linalg.norm(vector))
