"""From the day's occasions to what goes out now, within quiet hours and the daily cap."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from homereach.outcomes.reminders import occasions
from homereach.outcomes.reminders.situation import Kind, Reminder, Situation

LOOK_AGAIN_WHILE_EXERCISING = timedelta(minutes=1)
_ABOUT_EXERCISE = (Kind.EXERCISE, Kind.BEHIND, Kind.SUMMARY)


@dataclass(frozen=True)
class Decision:
    wanted: list[Reminder]  # all others that have not been shown are to be withdrawn
    look_again_at: datetime


def decide(situation: Situation) -> Decision:
    now, day, preferences = situation.now, situation.day, situation.preferences
    candidates = [each for each in occasions.of_the_day(situation) if each.until_at > now]
    later = [each for each in candidates if each.from_at > now]
    current = [each for each in candidates if each.from_at <= now]
    next_looks = [day.span[1], *(each.from_at for each in later)]
    if preferences.is_quiet(now.astimezone(day.zone).time()):
        if current and (loud_at := day.at(preferences.quiet_until)) > now:
            next_looks.append(loud_at)
        return Decision([], min(next_looks))
    if situation.exercising and any(each.kind in _ABOUT_EXERCISE for each in current):
        current = [each for each in current if each.kind not in _ABOUT_EXERCISE]
        next_looks.append(now + LOOK_AGAIN_WHILE_EXERCISING)
    over_at = _next_quiet(situation)
    wanted = _within_cap(situation, current, later)
    return Decision(
        [replace(each, until_at=min(each.until_at, over_at)) for each in wanted], min(next_looks)
    )


def _next_quiet(situation: Situation) -> datetime:
    """Or midnight, since every reminder speaks of today."""
    preferences, midnight = situation.preferences, situation.day.span[1]
    quiet_at = situation.day.at(preferences.quiet_from)
    has_quiet = preferences.quiet_from != preferences.quiet_until
    return quiet_at if has_quiet and quiet_at > situation.now else midnight


def _within_cap(
    situation: Situation, current: list[Reminder], later: list[Reminder]
) -> list[Reminder]:
    """A lesser reminder never takes the place that a later, more important one needs."""
    earlier, rank = situation.earlier, list(Kind).index
    room = situation.preferences.daily_cap - sum(each.spent for each in earlier.values())
    wanted = []
    for each in current:
        reserved = sum(rank(other.kind) < rank(each.kind) for other in later)
        if each.occasion in earlier and earlier[each.occasion].spent:
            wanted.append(each)
        elif each.asked_for or room > reserved:
            wanted.append(each)
            room -= 1
    return wanted
