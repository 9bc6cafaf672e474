"""The rule for a glove without a model: the hand repeats a movement that is more than a fidget.

It is that of `homereach.learn.activity`, on every tenth of the smoothed samples.
"""

from array import array
from math import exp, sqrt

from micropython import const

from wearable.glove.columns import RATE_HZ, centred, variance, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wearable.glove.columns import Column

_EVERY = const(10)
_REACH = const(26)  # of the smoothing, to either side
_SMOOTHING = 0.13 * RATE_HZ
# In points, of which there are five a second.
_LOOK = const(80)
_HOP = const(10)
_SHORTEST_PERIOD = const(5)
_LEAST_LIKENESS, _LEAST_RADS, _LEAST_FLEX_COUNTS = 0.6, 0.15, 60


class Activity:
    """Rows come in at `RATE_HZ`. The long sums are put on `jobs`."""

    def __init__(self, flex_channels: int, jobs: list[Iterator[None]]) -> None:
        self.active_ms = 0
        self._jobs = jobs
        self._units = [_LEAST_RADS] * 3 + [_LEAST_FLEX_COUNTS] * flex_channels
        bell = [exp(-((at / _SMOOTHING) ** 2) / 2) for at in range(-_REACH, _REACH + 1)]
        self._bell = array("f", [each / sum(bell) for each in bell])
        self._recent = [zeros(len(bell)) for _ in self._units]
        self._begin()

    def add(self, row: list[float]) -> None:
        self._last = [value / unit for value, unit in zip(row[3:], self._units)]
        for _ in range(1 if self._pushed else _REACH + 1):
            self._push()

    def end_stretch(self) -> None:
        if self._pushed:
            for _ in range(_REACH):
                self._push()
            if self._count % _HOP:
                self._note_hop(self._count % _HOP)
            self._judge(self._count)
        self._begin()

    def _begin(self) -> None:
        self._points = [array("f") for _ in self._units]  # the last `_LOOK`
        self._lively: list[tuple[int, int]] = []  # hops yet to be judged, and their points
        self._pushed = self._count = 0

    def _push(self) -> None:
        size = len(self._bell)
        for recent, value in zip(self._recent, self._last):
            recent[self._pushed % size] = value
        self._pushed += 1
        if self._pushed < size or (self._pushed - size) % _EVERY:
            return
        for channel, recent in enumerate(self._recent):
            points = self._points[channel] = self._points[channel][1 - _LOOK :]
            points.append(
                sum(w * recent[(self._pushed + i) % size] for i, w in enumerate(self._bell))
            )
        self._count += 1
        if self._count % _HOP == 0:
            self._note_hop(_HOP)
        if self._count >= _LOOK:
            self._judge(self._count - (_LOOK + _HOP) // 2)

    def _note_hop(self, points: int) -> None:
        if sum(variance(each[-points:]) for each in self._points) >= 1:
            self._lively.append((self._count - points, points))

    def _judge(self, last_start: int) -> None:
        """Each hop by the time around it."""
        points = sum(size for start, size in self._lively if start <= last_start)
        if points:
            self._lively = [each for each in self._lively if each[0] > last_start]
            around = [centred(each) for each in self._points]
            self._jobs.append(self._credit_if_repeating(around, points * _EVERY * 1000 // RATE_HZ))

    def _credit_if_repeating(self, around: list[Column], duration_ms: int) -> Iterator[None]:
        count = len(around[0])
        powers = array("f", [sum(each[at] ** 2 for each in around) for at in range(count)])
        has_left = False  # or a slow drift would pass
        for lag in range(1, count // 2):
            product = 0.0
            for each in around:
                for at in range(count - lag):
                    product += each[at] * each[at + lag]
            likeness = product / max(sqrt(sum(powers[:-lag]) * sum(powers[lag:])), 1e-9)
            has_left = has_left or likeness < 0
            if has_left and lag >= _SHORTEST_PERIOD and likeness >= _LEAST_LIKENESS:
                self.active_ms += duration_ms
                return
            yield
