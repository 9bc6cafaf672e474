"""The caseload, as the API gives it."""

from datetime import datetime

from pydantic import Field

from homereach.outcomes.attention import Reason, Trend
from homereach_api.shapes import Answer, Line, Page, Paging

DAYS_OF_LATE = 7


class CaseloadFilter(Paging):
    search: Line | None = Field(
        default=None,
        description="Words that must all be in the name, diagnosis or tags, in any case or accent.",
    )
    tag: Line | None = None
    diagnosis: Line | None = None
    therapist_id: Line | None = None
    needs_attention: bool | None = None


class Case(Answer):
    id: str
    name: str
    simulated: bool
    affected_side: str
    time_zone: str
    diagnosis: str | None
    tags: list[str]
    therapist_id: str | None
    therapist_name: str | None
    needs_attention: bool
    reasons: list[Reason] = Field(description="Why the patient needs attention; the worst first.")
    good_news: list[Reason] = Field(description="Goals reached. They call for no attention.")
    pending_goal_steps: int
    adherence_share: float | None = Field(
        description=f"Credited over prescribed repetitions in the last {DAYS_OF_LATE} whole days."
    )
    trend: Trend = Field(
        description="Worse if any exercise is, else better if any is; with that exercise's change."
    )
    arm_use_share: float | None = Field(
        description="The affected arm's share of the time worn, on those days that can be judged."
    )
    reps_today: int | None = Field(description="Null until the workers have summed up today.")
    prescribed_reps_today: int | None = Field(description="By the plan. Null as `reps_today` is.")
    daily_goal_reps: int | None
    last_data_at: datetime | None = Field(description="Of a session, or of rings or bands.")


class Therapist(Answer):
    id: str
    name: str


class Choices(Answer):
    """What there is to filter by, among all the patients that the caller may see."""

    tags: list[str]
    diagnoses: list[str]
    therapists: list[Therapist]


class CaseloadPage(Page):
    items: list[Case]
    total: int = Field(description="Of those that match, on all pages.")
    needing_attention: int = Field(description="Of those that match, on all pages.")
    choices: Choices
