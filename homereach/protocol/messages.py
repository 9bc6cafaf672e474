"""The small JSON messages that travel beside the packets."""

from collections.abc import Iterable
from datetime import time
from typing import Any
from uuid import UUID

from pydantic import BaseModel, Field


class Refusal(BaseModel):
    seq: int
    reason: str


class Receipt(BaseModel):
    """Partial, and adding up with earlier ones: a number that is absent means nothing."""

    boot: int
    stored: list[tuple[int, int]] = Field(default=[], description="Inclusive ranges of `seq`.")
    refused: list[Refusal] = []

    def settles(self, seq: int) -> bool:
        """Whether the device may now forget that packet."""
        stored = any(first <= seq <= last for first, last in self.stored)
        return stored or any(refusal.seq == seq for refusal in self.refused)


class Status(BaseModel):
    online: bool = True
    battery: float | None = Field(default=None, ge=0, le=100, description="Percent.")
    firmware: str | None = Field(default=None, pattern=r"^[^\x00-\x1f]{0,60}$")
    backlog: int | None = Field(default=None, ge=0, lt=2**31, description="Packets unreceipted.")


class ModelOffer(BaseModel):
    id: str
    sha256: str
    size_bytes: int


class Config(BaseModel):
    assignment: str
    side: str
    time_zone: str
    daily_goal_reps: int | None
    plan: dict[str, Any] | None
    quiet_from: time
    quiet_until: time
    daily_cap: int | None = None
    utc_offsets: tuple[tuple[int, int], ...] = ()
    model: ModelOffer | None = None


class Cue(BaseModel):
    id: str
    kind: str
    text: str
    expires_utc_ms: int
    # Of the coach's cues.
    session: UUID | None = Field(default=None, exclude_if=lambda value: value is None)
    exercise: str | None = Field(default=None, exclude_if=lambda value: value is None)


class ClockRequest(BaseModel):
    t_us: int


class ClockReply(ClockRequest):
    utc_ms: int


def ranges(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The runs of consecutive numbers, each as (first, last)."""
    runs: list[tuple[int, int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1] = (runs[-1][0], number)
        else:
            runs.append((number, number))
    return runs
