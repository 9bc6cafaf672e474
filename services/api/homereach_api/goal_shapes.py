"""Goals and their steps, as the API takes and gives them."""

from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from homereach.outcomes.goals import GoalKind, Outcome, StepStatus
from homereach.outcomes.values import ExerciseName
from homereach_api.shapes import Answer, Body, Line, Page

Amount = Annotated[float, Field(gt=0, description="Degrees, repetitions a day, or percent.")]


class Bounds(Body):
    lowest: Amount
    highest: Amount

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.lowest > self.highest:
            raise ValueError("lowest must not be above highest")
        return self


class Terms(Body):
    target: Amount | None = None
    step: Amount | None = None
    aim: Amount | None = Field(default=None, description="Where the steps end.")
    automatic: Bounds | None = Field(
        default=None, description="Steps within these need no approval."
    )


class NewGoal(Terms):
    kind: GoalKind
    exercise: ExerciseName | None = Field(default=None, description="Of a goal for range.")
    measure: Literal["affected_use_share", "bilateral_use_share"] | None = Field(
        default=None, description="Of a goal for arm use; by default the first."
    )
    text: Line | None = Field(default=None, description="A personal goal, in the patient's words.")
    since: date | None = Field(
        default=None, description="The first day that counts; by default today."
    )

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        own = {"range": "exercise", "arm_use": "measure", "personal": "text"}.get(self.kind)
        terms = set() if self.kind is GoalKind.PERSONAL else set(Terms.model_fields)
        given = {name for name, value in self if value is not None}
        if stray := given - terms - {"kind", "since", own}:
            raise ValueError(f"a goal of the kind {self.kind} has no {min(stray)}")
        if missing := ({"target", "exercise", "text"} & (terms | {own})) - given:
            raise ValueError(f"a goal of the kind {self.kind} needs {min(missing)}")
        return self


class GoalChange(Terms):
    """What is left out stays; null removes `aim` or `automatic`."""

    reached: bool | None = Field(default=None, description="Of a personal goal.")


class Decision(Body):
    approve: bool
    target: Amount | None = Field(default=None, description="To approve another than proposed.")


class Step(Answer):
    id: str
    week: date | None = Field(description="The Monday of the week that was judged.")
    outcome: Outcome | None
    previous: float
    target: float
    reason: str
    status: StepStatus
    created_at: datetime
    decided_at: datetime | None


class Goal(Answer):
    id: str
    kind: GoalKind
    exercise: str | None = None
    measure: str | None = None
    text: str | None = None
    target: float | None
    target_since: date
    step: float | None
    aim: float | None
    automatic: Bounds | None = None
    reached_at: datetime | None
    ended_at: datetime | None
    steps: list[Step] = Field(default=[], description="Newest first.")


class GoalPage(Page):
    items: list[Goal]
