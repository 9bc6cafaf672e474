"""One session's stars, by the rules of `homereach.learn.scoring`."""

from micropython import const

from wearable.glove.columns import RATE_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from wearable.glove.activity import Activity
    from wearable.glove.network import Network
    from wearable.glove.recognition import Recognition

_GRID_MS = 1000 // RATE_HZ
_USUAL_MS = const(30_000)


def stars(proper_ms: int, planned_ms: int) -> int:
    """Full marks at 80%. In whole tenths of a second, so that no rounding can cost a star."""
    return min(5, 25 * ((proper_ms + 50) // 100) // (4 * ((planned_ms + 50) // 100)))


class Scorer:
    def __init__(
        self,
        period_ms: int,
        flex_channels: int,
        exercise: str | None,
        side: str,
        card: dict[str, Any] | None,
        network: Network | None,
    ) -> None:
        self.jobs: list[Iterator[None]] = []
        self._period_ms, self._exercise = period_ms, exercise
        self._window_ms = card["window_samples"] * _GRID_MS if card else _GRID_MS
        self._rule: Activity | Recognition
        self._recognition: Recognition | None = None
        # Only the one that is used takes heap.
        if card and (exercise is None or exercise in card["exercises"]):
            from wearable.glove import recognition

            self._rule = self._recognition = recognition.Recognition(card, network, side, self.jobs)
        else:
            from wearable.glove import activity

            self._rule = self._activity = activity.Activity(flex_channels, self.jobs)
        self._before: list[float] = []
        self._ahead_ms = self._stretch_ms = self._session_ms = 0

    def add(self, row: list[float]) -> None:
        """A row is acc, gyr and flex. The rules get them evenly at `RATE_HZ`."""
        before, self._before = self._before or row, row
        while self._ahead_ms <= 0:
            back = -self._ahead_ms / self._period_ms
            self._rule.add([now + (then - now) * back for now, then in zip(row, before)])
            self._ahead_ms += _GRID_MS
            self._stretch_ms += _GRID_MS
        self._ahead_ms -= self._period_ms

    def end_stretch(self) -> None:
        self._rule.end_stretch()
        self._session_ms += self._stretch_ms - self._stretch_ms % self._window_ms
        self._before, self._ahead_ms, self._stretch_ms = [], 0, 0

    def tally(self, durations_ms: dict[str, int]) -> dict[str, Any] | None:
        """Once the jobs are done. None if it surely was another exercise than the one named."""
        exercise, found = self._exercise, self._recognition
        if found is None:
            basis, proper_ms = "activity", self._activity.active_ms
        else:
            seen = found.sure_of()
            if exercise and seen and seen != exercise:
                return None
            knows_plan = all(each in found.card["exercises"] for each in durations_ms)
            exercise = exercise or (seen if knows_plan or seen in durations_ms else None)
            basis = "model" if found.judges_proper and exercise else "recognition"
            proper_ms = found.proper_ms(exercise)
        planned_ms = durations_ms.get(exercise or "") or max(self._session_ms, _USUAL_MS)
        return {
            "stars": stars(proper_ms, planned_ms),
            "basis": basis,
            "exercise": exercise,
            "proper_ms": proper_ms,
            "planned_ms": planned_ms,
        }
