"""A model's view of each window, and what follows for the session.

The rules are those of `homereach.learn.recognition`.
"""

from micropython import const

from wearable.glove import two_sums
from wearable.glove.columns import RATE_HZ, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from wearable.glove.columns import Column
    from wearable.glove.network import Network

_LEAST_SURE_MS = const(12_000)
_LEAST_SURE_PERCENT = const(60)
_GROUPS = ("acc",) * 3 + ("gyr",) * 3
_MIRROR = (-1, 1, 1, 1, -1, -1)


class Recognition:
    """Rows come in at `RATE_HZ`. The long sums are put on `jobs`."""

    def __init__(
        self, card: dict[str, Any], network: Network | None, side: str, jobs: list[Iterator[None]]
    ) -> None:
        self.card, self._network, self._jobs = card, network, jobs
        self.window_ms: int = card["window_samples"] * 1000 // RATE_HZ
        self.judges_proper = bool(network and card["judges_proper"])
        self._moving_ms = 0
        self._seen_ms = dict.fromkeys(card["exercises"], 0)
        self._proper_ms = dict(self._seen_ms)
        # To a right arm, and zero for a signal that the model was trained without.
        flex = card["flex_channels"]
        signs = (_MIRROR if side == "left" else (1,) * 6) + (1,) * flex
        groups = _GROUPS + ("flex",) * flex
        self._factors = [sign * (group in card["groups"]) for sign, group in zip(signs, groups)]
        self._window: list[Column] = []
        self._filled = 0

    def add(self, row: list[float]) -> None:
        self._window = self._window or [zeros(self.card["window_samples"]) for _ in self._factors]
        for column, value, factor in zip(self._window, row, self._factors):
            column[self._filled] = value * factor
        self._filled += 1
        if self._filled == self.card["window_samples"]:
            self._jobs.append(self._judge(self._window))
            self.end_stretch()

    def end_stretch(self) -> None:
        self._window, self._filled = [], 0

    def sure_of(self) -> str | None:
        most_ms, name = max((ms, name) for name, ms in self._seen_ms.items())
        is_sure = most_ms >= max(_LEAST_SURE_MS, _LEAST_SURE_PERCENT * self._moving_ms // 100)
        return name if is_sure and self.card["may_name"] else None

    def proper_ms(self, exercise: str | None) -> int:
        return (self._proper_ms if self.judges_proper else self._seen_ms).get(exercise, 0)

    def _judge(self, window: list[Column]) -> Iterator[None]:
        if two_sums.at_rest(window):
            return
        yield
        if self._network:
            number, is_proper = yield from self._network.judge(window)
        else:
            number, is_proper = two_sums.decide(self.card["tree"], two_sums.sums_of(window)), False
        self._moving_ms += self.window_ms
        if number is not None:
            name = self.card["exercises"][number]
            self._seen_ms[name] += self.window_ms
            self._proper_ms[name] += self.window_ms * is_proper
