"""Each kind of reminder: when in the day it has its turn, given what has been done so far."""

from collections.abc import Iterator
from datetime import time, timedelta

from homereach.outcomes.adherence import credited_reps
from homereach.outcomes.plans import Round
from homereach.outcomes.reminders.situation import Kind, Reminder, Situation

EARLY = timedelta(minutes=30)  # a session this long before a round is that round
STALE_AFTER = timedelta(hours=2)
MOST_POSTPONEMENTS = 3
FRESH_ARM_USE = timedelta(minutes=15)
LEAST_WEAR_TODAY_S, LEAST_WEAR_IN_THE_HOUR_S = 7200, 2700
BETWEEN_NUDGES = timedelta(hours=2)
NUDGE_LASTS = timedelta(minutes=30)
PERSONAL_GOAL_AT = time(12)


def of_the_day(situation: Situation) -> list[Reminder]:
    everything = (_exercise_times, _behind, _summary, _nudge, _personal_goal)
    rules = everything if situation.may_urge else (_exercise_times, _summary)
    return [reminder for rule in rules for reminder in rule(situation)]


def _exercise_times(situation: Situation) -> Iterator[Reminder]:
    for number, each in enumerate(situation.rounds):
        if _is_done(situation, number, each):
            continue
        first = occasion = f"exercise:{each.starts_at.astimezone(situation.day.zone):%H%M}"
        from_at, until_at = each.starts_at, each.ends_at
        for turn in range(1, MOST_POSTPONEMENTS + 1):
            earlier = situation.earlier.get(occasion)
            if not (earlier and earlier.postponed_until):
                break
            occasion, from_at = f"{first}:{turn}", earlier.postponed_until
            until_at = max(each.ends_at, from_at + EARLY)
        earlier = situation.earlier.get(occasion)
        if not (earlier and (earlier.skipped or earlier.postponed_until)):
            names = {"exercises": [planned.exercise for planned in each.exercises]}
            yield Reminder(
                Kind.EXERCISE, occasion, from_at, until_at, "exercise", names, occasion != first
            )


def _is_done(situation: Situation, number: int, this: Round) -> bool:
    """Either everything up to this round, or this round alone: a missed one is not asked again."""
    if not situation.done:
        return False
    so_far = situation.rounds[: number + 1]
    if credited_reps(so_far, situation.done) >= sum(each.reps for each in so_far):
        return True
    early = min(EARLY, (this.ends_at - this.starts_at) / 2)
    since = [each for each in situation.done if each.started_at >= this.starts_at - early]
    return credited_reps([this], since) >= this.reps


def _behind(situation: Situation) -> Iterator[Reminder]:
    """Where a plan sets the times, or the days of rest, its reminders are enough."""
    day, preferences, goal = situation.day, situation.preferences, situation.goal_reps
    if goal and not situation.has_plan and sum(each.reps for each in situation.done) < goal:
        hours = day.at(preferences.behind_from), day.at(preferences.behind_until)
        yield Reminder(Kind.BEHIND, "behind", *hours, "behind", {"goal": goal})


def _summary(situation: Situation) -> Iterator[Reminder]:
    """Only of what there is to show: a day without data may not have been an idle one."""
    at, use = situation.preferences.summary_at, situation.arm_use
    if at is None or not (situation.has_plan or situation.goal_reps or use):
        return
    values: dict[str, object] = {}
    if reps := sum(each.reps for each in situation.done):
        values["reps"] = reps
    if use and use.today_percent is not None and use.worn_today_s >= LEAST_WEAR_TODAY_S:
        values |= {"today": round(use.today_percent), "goal": round(use.goal_percent)}
    if values:
        text = "summary" + "_exercise" * ("reps" in values) + "_arm_use" * ("today" in values)
        from_at = situation.day.at(at)
        yield Reminder(Kind.SUMMARY, "summary", from_at, from_at + STALE_AFTER, text, values)


def _nudge(situation: Situation) -> Iterator[Reminder]:
    use, now = situation.arm_use, situation.now
    if not (use and situation.preferences.nudges and use.known_until):
        return
    if use.today_percent is None or use.last_hour_percent is None:
        return
    worn = (
        use.worn_today_s >= LEAST_WEAR_TODAY_S and use.worn_last_hour_s >= LEAST_WEAR_IN_THE_HOUR_S
    )
    # As they are shown, so that nobody reads "30%, and your goal is 30%".
    shown = {
        "today": use.today_percent,
        "last_hour": use.last_hour_percent,
        "goal": use.goal_percent,
    }
    values = {name: round(percent) for name, percent in shown.items()}
    behind = max(values["today"], values["last_hour"]) < values["goal"]
    if not (worn and behind and now - use.known_until <= FRESH_ARM_USE):
        return
    nudges = {e.created_at: name for name, e in situation.earlier.items() if e.kind == Kind.NUDGE}
    from_at, occasion = now, f"nudge:{len(nudges)}"
    if nudges and now < (last_at := max(nudges)) + BETWEEN_NUDGES:
        from_at, occasion = last_at, nudges[last_at]
    yield Reminder(Kind.NUDGE, occasion, from_at, from_at + NUDGE_LASTS, "nudge", values)


def _personal_goal(situation: Situation) -> Iterator[Reminder]:
    every, goals = situation.preferences.personal_goal_every_days, situation.personal_goals
    if every and goals:
        turn, days_since = divmod(situation.day.date.toordinal(), every)
        if days_since == 0:
            from_at, values = situation.day.at(PERSONAL_GOAL_AT), {"goal": goals[turn % len(goals)]}
            yield Reminder(
                Kind.PERSONAL_GOAL,
                "personal_goal",
                from_at,
                from_at + STALE_AFTER,
                "personal_goal",
                values,
            )
