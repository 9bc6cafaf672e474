"""A session, as the API gives it."""

from datetime import datetime

from pydantic import Field

from homereach.store.tables import SessionStatus
from homereach_api.shapes import Answer, Page


class SessionSummary(Answer):
    id: str
    patient_id: str
    status: SessionStatus
    exercise: str | None
    side: str | None
    mode: str | None
    started_at: datetime
    ended_at: datetime
    samples: int = Field(description="Of all sensors together.")
    missing_packets: int
    start_missing: bool
    end_missing: bool
    clock_estimated: bool = Field(description="The device gave no time, so arrival stands in.")

    # Null or empty until the session is analysed.
    reps: int | None = None
    rom_deg: float | None = Field(default=None, description="Median of peak minus start.")
    problem: str | None = Field(default=None, description="Why the session is unusable.")
    warnings: list[str] = []
    algorithm_version: str | None = None
    measured_at: datetime | None = None


class SessionPage(Page):
    items: list[SessionSummary]


class Repetition(Answer):
    start_s: float
    peak_s: float
    end_s: float
    range_deg: float | None


class Gap(Answer):
    start_s: float
    end_s: float


class Trace(Answer):
    """Thinned for drawing; null marks a gap."""

    time_s: list[float]
    angle_deg: list[float | None]


class SessionDetail(SessionSummary):
    """Times are in seconds from `started_at`."""

    sensor: str | None = Field(default=None, description="The one that was measured.")
    repetitions: list[Repetition] = []
    gaps: list[Gap] = []
    trace: Trace | None = None
