"""What the rules for reminders need, read for many patients in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlalchemy import select

from homereach.outcomes.days import Day
from homereach.outcomes.goals import GoalKind
from homereach.outcomes.plans import in_force, rounds_to_call
from homereach.outcomes.reminders.situation import ArmUse, Earlier, Situation
from homereach.store import care, harm_events, measured_sessions, rests
from homereach.store.among import among
from homereach.store.arm_use import queries as arm_use
from homereach.store.arm_use.periods import Period
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, OutboxMessage, SessionStatus
from homereach.store.tables.care import StoredGoal

Messages = dict[str, OutboxMessage]
"""A patient's of today, by occasion."""


def read(
    tx: Transaction, ids: Sequence[str], now: datetime
) -> dict[str, tuple[Situation, Messages]]:
    days = {patient: Day.of(now, zone) for patient, zone in care.time_zones(tx, ids).items()}
    spans = {day: day.span for day in set(days.values())}
    if not spans:
        return {}
    start, end = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
    plans, preferences, goals = care.plans(tx, ids), care.preferences(tx, ids), care.goals(tx, ids)
    done = measured_sessions.done(tx, ids, start, end)
    exercising, messages = _exercising(tx, ids, start), _messages(tx, days)
    use = _arm_use(tx, goals, now)
    resting, hurt = rests.standing(tx, ids, now), harm_events.since(tx, ids, start)
    found = {}
    for patient, day in days.items():
        plan, own_goals, (midnight, next_midnight) = (
            in_force(plans[patient], now),
            goals[patient],
            spans[day],
        )
        wishes = [g for g in own_goals if g.kind == GoalKind.PERSONAL and not g.reached_at]
        situation = Situation(
            day,
            now,
            preferences[patient],
            has_plan=bool(plan and plan.plan.exercises),
            rounds=rounds_to_call(day, plans[patient], now, resting[patient]),
            done=[each for each in done[patient] if midnight <= each.started_at < next_midnight],
            exercising=patient in exercising,
            goal_reps=care.daily_reps(own_goals),
            arm_use=use.get(patient),
            personal_goals=[goal.subject for goal in wishes if goal.subject],
            earlier={name: _earlier(each, now) for name, each in messages[patient].items()},
            rests=resting[patient],
            hurt_today={exercise for at, exercise in hurt[patient] if at >= midnight},
        )
        found[patient] = situation, messages[patient]
    return found


def has_reached(message: OutboxMessage) -> bool:
    return bool(message.shown_at or message.delivered_at)


def _earlier(message: OutboxMessage, now: datetime) -> Earlier:
    spent = has_reached(message) or (not message.withdrawn_at and message.expires_at > now)
    skipped = message.skipped_at is not None
    return Earlier(message.kind, message.created_at, spent, skipped, message.postponed_until)


def _exercising(tx: Transaction, ids: Sequence[str], since: datetime) -> set[str]:
    unmeasured = select(ExerciseSession.patient_id).where(
        among(ExerciseSession.patient_id, ids),
        ExerciseSession.started_at >= since,
        ExerciseSession.status.in_([SessionStatus.RECEIVING, SessionStatus.MEASURING]),
    )
    return set(tx.scalars(unmeasured))


def _messages(tx: Transaction, days: Mapping[str, Day]) -> dict[str, Messages]:
    # Occasions begin with their date, so this follows the index.
    earliest = min(day.date for day in days.values()).isoformat()
    recent = select(OutboxMessage).where(
        among(OutboxMessage.patient_id, days), OutboxMessage.occasion >= earliest
    )
    found: dict[str, Messages] = defaultdict(dict)
    for message in tx.scalars(recent):
        date, _, occasion = message.occasion.partition(" ")
        if date == days[message.patient_id].date.isoformat():
            found[message.patient_id][occasion] = message
    return found


def _arm_use(
    tx: Transaction, goals: Mapping[str, list[StoredGoal]], now: datetime
) -> dict[str, ArmUse]:
    own = {g.patient_id: g for each in goals.values() for g in each if g.kind == GoalKind.ARM_USE}
    return {
        patient: ArmUse(
            goal_percent=own[patient].target or 0,
            today_percent=_percent(recent.today, own[patient]),
            last_hour_percent=_percent(recent.last_hour, own[patient]),
            worn_today_s=recent.today.worn_s,
            worn_last_hour_s=recent.last_hour.worn_s,
            known_until=recent.recorded_until,
        )
        for patient, recent in arm_use.recent(tx, own, now).items()
    }


def _percent(period: Period, goal: StoredGoal) -> float | None:
    return 100 * float(getattr(period.measures, goal.subject or "")) if period.judged else None
