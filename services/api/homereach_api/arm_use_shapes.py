"""The bodies of the routes for everyday arm use."""

from dataclasses import asdict
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field

from homereach.motion.arm_use.choices import BETA_G, DELTA, LEAST_WEAR_H, Axis, Method
from homereach.store.arm_use.periods import Doubt, Period
from homereach_api.shapes import Answer, Body, Page

Day = Annotated[date, Field(ge=date(2020, 1, 1), le=date(2199, 12, 31))]


class Span(BaseModel):
    """Days of the patient's calendar, both included."""

    first: Day | None = Field(default=None, description="By default, 13 days before `last`.")
    last: Day | None = Field(default=None, description="By default, today.")


class ArmUse(Answer):
    """The measures are over the time in which both sensors were worn, and null without any."""

    bilateral_intensity_g: float | None
    affected_intensity_g: float | None
    affected_use_share: float | None
    log_intensity_ratio: float | None
    log_use_ratio: float | None
    bilateral_use_share: float | None

    affected_use_s: float
    unaffected_use_s: float
    worn_s: int = Field(description="Both sensors at once.")
    affected_worn_s: int
    unaffected_worn_s: int
    recorded_s: int = Field(description="By both sensors, worn or not.")
    clock_estimated_s: int = Field(description="Worn time that may belong to an earlier hour.")
    methods: list[Method]
    judged: bool = Field(description="Whether it may feed a goal or a score.")
    doubts: list[Doubt]

    @classmethod
    def of(cls, period: Period, **more: Any) -> Self:
        return cls(
            **asdict(period.measures),
            affected_use_s=period.sums.affected_use_s,
            unaffected_use_s=period.sums.unaffected_use_s,
            worn_s=period.worn_s,
            affected_worn_s=period.affected_worn_s,
            unaffected_worn_s=period.unaffected_worn_s,
            recorded_s=period.recorded_s,
            clock_estimated_s=period.clock_estimated_s,
            methods=sorted(map(Method, period.methods)),
            judged=period.judged,
            doubts=sorted(period.doubts),
            **more,
        )


class HourOfUse(ArmUse):
    day: date
    hour: int = Field(description="On the patient's clock; it comes twice when clocks go back.")
    starts_at: datetime


class DayOfUse(ArmUse):
    day: date
    sides_swapped: bool | None = Field(description="The therapist's answer, if there is one.")


class WeekOfUse(ArmUse):
    """Of the days that can be judged."""

    monday: date
    judged_days: int


class HourPage(Page):
    items: list[HourOfUse]


class DayPage(Page):
    items: list[DayOfUse]


class WeekPage(Page):
    items: list[WeekOfUse]


class RecentUse(Answer):
    day: date
    today: ArmUse
    last_hour: ArmUse
    recorded_until: datetime | None = Field(description="Null if nothing came in that time.")


class Density(Answer):
    seconds: list[list[int]] = Field(
        description="A row per bin of intensity. The outer bins also hold what lies beyond them."
    )
    bilateral_intensity_edges_g: list[float]
    log_ratio_edges: list[float]
    days_left_out: list[date] = Field(description="Those whose sides are in question.")


class Sides(Body):
    swapped: bool = Field(strict=True, description="Whether each sensor was on the other arm.")


class UseSettings(Body, Answer):
    method: Method | None = Field(
        default=None, description="Null: the threshold for fingers, and GMAC for wrists."
    )
    beta_g: float = Field(default=BETA_G, gt=0, le=1, strict=True)
    delta: float = Field(default=DELTA, gt=0, le=10, strict=True)
    least_wear_h: float = Field(default=LEAST_WEAR_H, gt=0, le=24, strict=True)
    left_axis: Axis | None = Field(
        default=None, description="From elbow to hand. Null: found from the hanging arm."
    )
    right_axis: Axis | None = None
