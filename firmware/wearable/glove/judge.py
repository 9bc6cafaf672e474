"""Scores each session beside its recording, which comes first: in doubt the stars are given up."""

import gc

from micropython import const

from wearable import buzzes
from wearable.care import Care
from wearable.chips.mpu import Mpu
from wearable.chips.pins import Motor
from wearable.glove.models import Models
from wearable.glove.scorer import Scorer
from wearable.glove.tilt import Tilt
from wearable.journal import Journal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wearable.sensor import Row

_PUT_DOWN_S = const(180)
_MOST_JOBS = const(4)  # each holds a window


class Judge:
    def __init__(
        self, chip: Mpu, flex_channels: int, models: Models, journal: Journal, motor: Motor
    ) -> None:
        self._period_ms, self._models = chip.period_ms, models
        self._journal, self._motor = journal, motor
        self._scales = [top / bottom for top, bottom in (chip.acc_scale, chip.gyr_scale)]
        self._bend: tuple[int, ...] = (0,) * flex_channels
        self._tilt = Tilt(self._period_ms / 1000)
        self._scorer: Scorer | None = None
        self._durations_ms: dict[str, int] = {}
        self._has_ended = True

    @property
    def is_put_down(self) -> bool:
        return self._tilt.still_s >= _PUT_DOWN_S

    def begin(self, exercise: str | None, care: Care) -> None:
        self._tilt, self._scorer = Tilt(self._period_ms / 1000), None
        self._durations_ms, self._has_ended = care.durations_ms(), False
        side, flex_channels = care.known.get("side", "right"), len(self._bend)
        card, network = self._models.card, self._models.network
        if card and card["flex_channels"] != flex_channels:
            card = None
        try:
            self._scorer = Scorer(self._period_ms, flex_channels, exercise, side, card, network)
        except MemoryError:
            self._fail("memory")

    def add(self, counts: Row) -> None:
        self._bend = counts[3] or self._bend
        row = [each * scale for axes, scale in zip(counts, self._scales) for each in axes or ()]
        row.extend(self._bend)
        self._tilt.add(row)
        self._safely(lambda scorer: scorer.add(row))

    def note_gap(self) -> None:
        self._safely(Scorer.end_stretch)

    def end(self) -> None:
        self._safely(Scorer.end_stretch)
        self._has_ended = True

    def give_up(self) -> None:
        self._scorer = None

    def step(self) -> None:
        if self._scorer:
            self._safely(self._work)
        elif self._has_ended:
            self._models.load()

    def _work(self, scorer: Scorer) -> None:
        if len(scorer.jobs) > _MOST_JOBS:
            self._fail("time")
        elif scorer.jobs:
            try:
                next(scorer.jobs[0])
            except StopIteration:
                scorer.jobs.pop(0)
        elif self._has_ended:
            self._scorer = None
            if tally := scorer.tally(self._durations_ms):
                self._journal.event("stars", **tally)
                self._motor.play(buzzes.stars(tally["stars"]))

    def _safely(self, work: Callable[[Scorer], None]) -> None:
        try:
            if self._scorer:
                work(self._scorer)
        except Exception as error:
            self._fail("memory" if isinstance(error, MemoryError) else repr(error))

    def _fail(self, reason: str) -> None:
        self._scorer = None
        gc.collect()
        self._journal.event("no_stars", reason=reason)
