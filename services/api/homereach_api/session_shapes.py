"""A session, as the API gives it."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from homereach.motion.calibration.result import Quality
from homereach.motion.limit_passes import LimitPass
from homereach.motion.metrics_vector import MetricsVector
from homereach.motion.quality import Figure, Finding
from homereach.motion.reaching.results import Trial
from homereach.motion.session import Basis
from homereach.motion.stars import Tally
from homereach.motion.taught import Correction, Summary
from homereach.motion.taught.published import PublishedFigures
from homereach.motion.verdicts import Verdict
from homereach.outcomes.prescription import Judged
from homereach.store.tables import SessionStatus
from homereach.store.tables.sessions import NamedBy
from homereach_api.shapes import Answer, Body, Line, Page


class Marks(Body):
    """What is left out stays as it is."""

    mode: Literal["active", "passive"] | None = None
    discarded: bool | None = Field(default=None, description="Kept, but it counts for nothing.")
    healthy: bool | None = Field(default=None, description="It serves as a reference.")
    label: Line | None = Field(
        default=None,
        max_length=60,
        description="The exercise, which outweighs device and model. Null takes it back.",
    )
    proper: bool | None = Field(
        default=None, description="Whether it was done properly, for training. Null takes it back."
    )


class Recognised(Answer):
    answer: Literal["exercise", "unsure", "unknown", "rest"] = Field(
        description="Only `exercise` can name or flag a session."
    )
    exercise: str | None = Field(description="The likeliest, also when it is unsure.")
    share: float = Field(description="Its share of the windows with movement.")
    model: str


class SafeLimit(Answer):
    limit_deg: float
    passes: int = Field(description="Excursions past it, counted as repetitions or not.")
    peak_deg: float | None = Field(description="Of the furthest pass.")
    doubt: str | None = Field(description="Why the angle of the passes may be wrong.")


class SessionSummary(Answer):
    id: str
    patient_id: str
    status: SessionStatus
    exercise: str | None = Field(description="The name that plans and progress go by.")
    named_by: NamedBy | None
    stated_exercise: str | None = Field(description="By the device.")
    label: str | None = Field(default=None, description="By the therapist.")
    proper: bool | None = Field(default=None, description="By the therapist.")
    side: str | None
    mode: str | None
    discarded: bool = False
    healthy: bool = False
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
    doubtful: list[Figure] = Field(default=[], description="Figures that cannot be trusted.")
    basis: Basis | None = Field(default=None, description="How the range was measured.")
    range_of: str | None = Field(default=None, description="The sensor, or the joint angle.")
    peak_deg: float | None = Field(default=None, description="From the joint's neutral position.")
    metrics: MetricsVector | None = None
    taught: Summary | None = None
    prescription: Judged | None = Field(default=None, description="By the plan of its time.")
    safe_limit: SafeLimit | None = Field(
        default=None, description="Null without a limit, and in results of algorithm version 1."
    )
    leaning_reps: int | None = Field(
        default=None, description="With more lean than the plan allows; null if none is measured."
    )
    stars: int | None = Field(default=None, ge=0, le=5, description="Null while in doubt.")
    stars_judged: Tally | None = None
    recognition: Recognised | None = Field(default=None, description="If a model fits the kit.")
    differs_from_prescribed: bool = False
    sparc: float | None = Field(default=None, description="Smoothness; the median over reaches.")
    trunk_compensation_deg: float | None = None
    algorithm_version: str | None = None
    measured_at: datetime | None = None


class SessionPage(Page):
    items: list[SessionSummary]


class Repetition(Answer):
    start_s: float
    peak_s: float
    end_s: float
    range_deg: float
    peak_deg: float | None = None
    overextended: bool | None = Field(default=None, description="It passed the safe limit.")
    trunk_lean_deg: float | None = Field(default=None, description="From the posture at the start.")

    # Of a taught exercise.
    percent: float | None = None
    target_hold_s: float | None = None
    start_hold_s: float | None = None
    holds_met: bool | None = None
    plane_error_deg: float | None = None
    twist_deg: float | None = None
    correction: Correction | None = None
    verdict: Verdict | None = None
    published: PublishedFigures | None = None


class Gap(Answer):
    start_s: float
    end_s: float


class Trace(Answer):
    """Thinned for drawing; null marks a gap."""

    time_s: list[float]
    angle_deg: list[float | None]


class JointRange(Answer):
    least_deg: float
    greatest_deg: float


class SessionDetail(SessionSummary):
    """Times are in seconds from `started_at`."""

    repetitions: list[Repetition] = []
    limit_passes: list[LimitPass] = []
    gaps: list[Gap] = []
    trace: Trace | None = None
    quality: list[Finding] = []
    calibration: Quality | None = None
    joint_ranges: dict[str, JointRange] = {}
    trials: list[Trial] = Field(default=[], description="Of a reaching task.")


class ArmFrames(Answer):
    """Up to ten frames a second; null marks a gap."""

    time_s: list[float]
    angles_deg: dict[str, list[float | None]]
    positions_m: dict[str, list[list[float | None]]] = Field(
        description="For each joint of a typical adult, three series: forward, left and up."
    )
