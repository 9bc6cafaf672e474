"""Goals and alerts, for many patients in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlalchemy import select

from homereach.outcomes import alerts, events
from homereach.outcomes.days import WEEK, Day
from homereach.outcomes.facts import Facts
from homereach.outcomes.goals import GoalKind, in_words
from homereach.outcomes.plans import PlanVersion, in_force
from homereach.store import care, clinic_settings, progress, scales, work
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device
from homereach.store.tables.care import StoredGoal
from homereach.store.wearables import APP
from homereach_scoring import alerting, goal_steps, resting


def review(tx: Transaction, ids: Sequence[str], now: datetime) -> dict[str, datetime]:
    plans, goals, facts = care.plans(tx, ids), care.goals(tx, ids), care.facts(tx, ids)
    steps, devices = goal_steps.recent_steps(tx, ids, now), _devices(tx, ids, plans, now)
    pain, declines = (
        scales.pain(tx, ids, now - events.PAIN_COMPARED_OVER),
        progress.declines(tx, ids),
    )
    settings, alerts_of = clinic_settings.of_patients(tx, ids), alerting.read(tx, ids, now)
    next_due, changed = {}, []
    for patient, zone in care.time_zones(tx, ids).items():
        today = Day.of(now, zone)
        case = goal_steps.Case(
            today, now, facts.get(patient) or Facts(today.date), in_force(plans[patient], now)
        )
        targets = [goal.target for goal in goals[patient]]
        for goal in goals[patient]:
            goal_steps.advance(tx, goal, steps[goal.id], case)
        rules, own = (
            clinic_settings.stop_rules_under(settings[patient], case.plan),
            alerts_of[patient],
        )
        if own.new_events or targets != [goal.target for goal in goals[patient]]:
            changed.append(patient)
        reached, strong_pain = _lately_reached(goals[patient], now), events.strong_pain(rules)
        signs = alerts.Signs(
            devices[patient], pain[patient], declines.get(patient, {}), reached, strong_pain
        )
        resting.begin_rests(tx, own.new_events, rules, zone, now)
        own.update(alerts.findings(case.facts, signs, now), signs.pain)
        looks = [goal_steps.next_review_at(today, now), alerts.next_silence(devices[patient], now)]
        if own.standing:
            looks.append(today.span[1])  # some findings lapse with time alone
        next_due[patient] = min(filter(None, looks))
    care.mark_changed(tx, changed, now)
    urgent = [alert.id for own in alerts_of.values() for alert in own.urgent]
    work.mark_due(tx, work.Kind.NOTIFY, urgent, now)
    return next_due


def _lately_reached(goals: Sequence[StoredGoal], now: datetime) -> dict[str, str]:
    """A personal goal is left out, as it is the therapist who marks that one as reached."""
    return {
        goal.id: alerts.goal_in_words(
            goal.kind, goal.subject, in_words(GoalKind(goal.kind), goal.target)
        )
        for goal in goals
        if goal.target is not None and goal.reached_at and goal.reached_at > now - WEEK
    }


def _devices(
    tx: Transaction, ids: Sequence[str], plans: Mapping[str, list[PlanVersion]], now: datetime
) -> defaultdict[str, list[alerts.DeviceHeard]]:
    times = (Device.heard_at, Device.created_at, Assignment.started_at)
    worn = select(Assignment.patient_id, Device.id, Device.kind, *times).join(Device)
    worn = worn.where(Device.kind != APP)  # which may serve only for reading
    found = defaultdict(list)
    for patient, device, kind, *moments in tx.execute(
        worn.where(among(Assignment.patient_id, ids), Assignment.ended_at.is_(None))
    ):
        plan, at = in_force(plans[patient], now), max(filter(None, moments))
        found[patient].append(alerts.DeviceHeard(device, kind, at, plan.plan.days if plan else ()))
    return found
