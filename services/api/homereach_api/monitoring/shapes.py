"""The evidence for remote monitoring, as the API gives it."""

from datetime import date

from pydantic import BaseModel, Field

from homereach.outcomes.monitoring import Met, Thresholds
from homereach_api.shapes import Answer, Page, Paging

CAUTION = (
    "Evidence for a biller, not a claim. Homereach is not a certified medical device, and these"
    " codes may require one."
)


class MonthChoice(BaseModel):
    month: str | None = Field(
        default=None,
        pattern=r"^20[0-9]{2}-(0[1-9]|1[0-2])$",
        description="As 2026-03. By default the present one, in UTC.",
    )


class MonthPaging(MonthChoice, Paging):
    pass


class _Counted(Answer):
    first: date
    last: date
    over: bool = Field(description="Until then the count may grow.")
    met: list[Met] | None = Field(
        description="By the thresholds in force on the last day; null where none were."
    )


class Period(_Counted):
    """Thirty days. Periods follow each other from enrolment."""

    days_with_data: int
    dates: list[date] = Field(description="With a measured session, or wear of rings or bands.")


class Month(_Counted):
    minutes: int
    live_contacts: int
    logged_by: list[str]


class Monitoring(Answer):
    simulated: bool
    periods: list[Period] = Field(description="Newest first, as are the months.")
    months: list[Month]
    caution: str = CAUTION


class PatientMonth(Answer):
    id: str
    name: str
    simulated: bool
    therapist_name: str | None
    month: Month
    periods: list[Period] = Field(description="Those that end in this month: up to two.")
    running_period: Period | None = Field(description="Today's, in the present month only.")


class MonitoringPage(Page):
    items: list[PatientMonth] = Field(description="All who were enrolled by then, by name.")
    caution: str = CAUTION


class NewThresholds(Thresholds):
    effective_from: date


class DatedThresholds(NewThresholds):
    shipped: bool = Field(description="As opposed to the clinic's own.")


class ThresholdsPage(Page):
    items: list[DatedThresholds]
