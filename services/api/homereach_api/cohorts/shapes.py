"""Cohorts, as the API gives them."""

from typing import Literal

from pydantic import BaseModel, Field

from homereach.outcomes.cohorts import FEWEST_FOR_QUARTILES
from homereach_api.shapes import Answer, Line, Page

Grouping = Literal["tag", "diagnosis", "therapist"]


class CohortChoice(BaseModel):
    by: Grouping = "diagnosis"
    exercise: Line | None = Field(
        default=None, description="Whose range to compare; by default the one that most have done."
    )
    weeks: int = Field(default=26, ge=1, le=156, description="The last week since enrolment.")


class Week(Answer):
    week: int = Field(description="Week 1 begins on the day of enrolment. Only whole weeks count.")
    patients: int = Field(description="Those who have a value in this week.")
    median: float
    lower_quartile: float | None = Field(description=f"Null below {FEWEST_FOR_QUARTILES} patients.")
    upper_quartile: float | None
    least: float
    greatest: float


class Cohort(Answer):
    name: str | None = Field(description="Null for those without a tag, diagnosis or therapist.")
    simulated: bool = Field(description="Simulated and real patients never share a group.")
    patients: int
    adherence_share: list[Week]
    range_deg: list[Week] = Field(description="Of the chosen exercise.")
    range_change_deg: list[Week] = Field(description="From each patient's first measured week.")
    arm_use_share: list[Week]


class ComparedRange(Answer):
    """An exercise, measured in the way in which most of its patients were."""

    exercise: str
    basis: str
    range_of: str
    patients: int
    patients_left_out: int = Field(description="Measured in another way, so not comparable.")


class CohortPage(Page):
    items: list[Cohort] = Field(description="By name. A patient is in the group of each tag.")
    by: Grouping
    compared: ComparedRange | None = Field(description="What the ranges are of.")
    exercises: list[ComparedRange] = Field(description="The choices, the commonest first.")
