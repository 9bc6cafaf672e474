"""The stored statistics as they are served."""

from datetime import date, datetime
from typing import Literal

from pydantic import Field

from homereach.motion.metrics_vector import MetricsVector
from homereach.outcomes.scales import Scale
from homereach.outcomes.statistics.agreement import Agreement
from homereach.outcomes.statistics.delta import Refit
from homereach.outcomes.statistics.reliability import Reliability
from homereach.outcomes.statistics.samples import Correlation
from homereach_api.shapes import Answer, Page


class Stored(Answer):
    id: str
    simulated: bool = Field(description="Simulated and real people are never mixed.")
    people: int
    computed_at: datetime


class _OfRange(Stored):
    exercise: str
    basis: str
    range_of: str


class _MayLack(Answer):
    problem: str | None = Field(description="Why there are no figures.")


class HealthyReference(_OfRange):
    sessions: int
    metrics: MetricsVector


class RangePair(Answer):
    patient_id: str | None = Field(description="Null outside the caller's caseload.")
    first_deg: float = Field(description="Of the test; for agreement, of the sensors.")
    second_deg: float = Field(description="Of the retest; for agreement, of the goniometer.")


class Study(_MayLack, _OfRange):
    arms: Literal["affected", "healthy"]
    points: list[RangePair]


class ReliabilityStudy(Study):
    figures: Reliability | None


class AgreementStudy(Study):
    figures: Agreement | None


class ScorePoint(Answer):
    patient_id: str | None = Field(description="Null outside the caller's caseload.")
    day: date | None
    score: float
    value: float


class ScaleCorrelation(_MayLack, Stored):
    scale: Scale
    measure: str = Field(description="`range_deg` of an exercise, or a measure of arm use.")
    exercise: str | None
    basis: str | None
    range_of: str | None
    figures: Correlation | None
    points: list[ScorePoint]


class DeltaRefit(_MayLack, Stored):
    scale: Scale
    figures: Refit | None


class ReferencePage(Page):
    items: list[HealthyReference]


class ReliabilityPage(Page):
    items: list[ReliabilityStudy]


class AgreementPage(Page):
    items: list[AgreementStudy]


class CorrelationPage(Page):
    items: list[ScaleCorrelation]


class RefitPage(Page):
    items: list[DeltaRefit]
