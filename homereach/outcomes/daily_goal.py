"""The goal of so many repetitions a day, and when it calls for a reminder."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

LOOK_AGAIN_WHILE_EXERCISING = timedelta(minutes=1)


@dataclass(frozen=True)
class Day:
    """A day in a patient's life; it may have 23 or 25 hours."""

    date: date
    zone: ZoneInfo

    @classmethod
    def of(cls, moment: datetime, time_zone: str) -> "Day":
        zone = ZoneInfo(time_zone)
        return cls(moment.astimezone(zone).date(), zone)

    @property
    def next(self) -> "Day":
        return Day(self.date + timedelta(days=1), self.zone)

    @property
    def span(self) -> tuple[datetime, datetime]:
        return self.at(time.min), self.next.at(time.min)

    def at(self, clock_time: time) -> datetime:
        return datetime.combine(self.date, clock_time, self.zone).astimezone(UTC)


@dataclass(frozen=True)
class Goal:
    reps: int
    remind_from: time
    remind_until: time


@dataclass(frozen=True)
class Decision:
    look_again_at: datetime
    remind_until: datetime | None = None
    """Set if a reminder is called for; after this moment it must not be shown."""


def decide(goal: Goal, day: Day, now: datetime, reps_done: int, exercising: bool) -> Decision:
    opens_at, closes_at = day.at(goal.remind_from), day.at(goal.remind_until)
    tomorrow = day.next.at(goal.remind_from)
    if reps_done >= goal.reps or now >= closes_at:
        return Decision(tomorrow)
    if now < opens_at:
        return Decision(opens_at)
    if exercising:
        return Decision(now + LOOK_AGAIN_WHILE_EXERCISING)
    return Decision(tomorrow, remind_until=closes_at)


def reminder_text(goal: Goal) -> str:
    """Without the count so far, which may have changed by the time this is shown."""
    repetitions = "1 repetition" if goal.reps == 1 else f"{goal.reps} repetitions"
    return f"Time for your exercises. Today's goal is {repetitions}."
