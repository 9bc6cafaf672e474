"""A patient's arm use over some span, with what speaks against trusting it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import datetime
from enum import StrEnum
from typing import Any, Self

from homereach.motion.arm_use.sums import Measures, Sums

MOST_ESTIMATED_SHARE = 0.1


class Doubt(StrEnum):
    TOO_LITTLE_WEAR = "too_little_wear"  # only said of a day
    CLOCK_ESTIMATED = "clock_estimated"
    SIDES_IN_QUESTION = "sides_in_question"
    UPDATING = "updating"  # samples or settings have come that the figures do not yet reflect


@dataclass(frozen=True)
class Period:
    sums: Sums = Sums()  # noqa: RUF009 (frozen)
    affected_worn_s: int = 0
    unaffected_worn_s: int = 0
    recorded_s: int = 0  # by both sensors, worn or not
    clock_estimated_s: int = 0  # of the worn time; it may belong to an earlier hour
    recorded_until: datetime | None = None
    methods: frozenset[str] = frozenset()
    doubts: frozenset[Doubt] = frozenset()

    @classmethod
    def total(cls, parts: Iterable[Self]) -> Self:
        """Of the parts' doubts, only those that hold for any span carry over."""
        parts = list(parts)
        counted: dict[str, Any] = {
            field.name: sum(getattr(part, field.name) for part in parts)
            for field in fields(cls)
            if field.name.endswith("_s")
        }
        sums = sum((part.sums for part in parts), Sums())
        doubts = {doubt for part in parts for doubt in part.doubts}
        doubts &= {Doubt.SIDES_IN_QUESTION, Doubt.UPDATING}
        if counted["clock_estimated_s"] > MOST_ESTIMATED_SHARE * sums.worn_s:
            doubts.add(Doubt.CLOCK_ESTIMATED)
        return cls(
            sums,
            recorded_until=max(filter(None, (p.recorded_until for p in parts)), default=None),
            methods=frozenset(method for part in parts for method in part.methods),
            doubts=frozenset(doubts),
            **counted,
        )

    @property
    def worn_s(self) -> int:
        """By both sensors."""
        return self.sums.worn_s

    @property
    def measures(self) -> Measures:
        return self.sums.measures

    @property
    def judged(self) -> bool:
        """Whether it may feed a goal or a score."""
        return self.worn_s > 0 and not self.doubts

    def doubting(self, doubt: Doubt, holds: bool) -> Self:
        return replace(self, doubts=self.doubts | {doubt}) if holds else self
