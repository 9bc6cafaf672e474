"""What each patient needs of the therapist."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import func, select

from homereach.outcomes import attention
from homereach.outcomes.alerts import AlertKind
from homereach.outcomes.attention import Reason
from homereach.outcomes.goals import StepStatus
from homereach.store.database import Transaction
from homereach.store.tables import Assignment
from homereach.store.tables.care import Alert, GoalStep, StoredGoal
from homereach.store.tables.harm import ExerciseRest
from homereach_api import roster
from homereach_api.roster import Listed


class Need(NamedTuple):
    reasons: list[Reason]
    good_news: list[Reason]
    pending_goal_steps: int


def read(tx: Transaction, everyone: Sequence[Listed], now: datetime) -> dict[str, Need]:
    alerts, steps = _unseen_alerts(tx), _pending_steps(tx)
    lent = select(Assignment.patient_id).where(Assignment.patient_id.in_(roster.ids()))
    has_had_device = set(tx.scalars(lent))
    resting = _awaiting_the_therapists_word(tx)
    found = {}
    for patient in everyone:
        own, pending = alerts[patient.id], steps.get(patient.id, 0)
        is_new = now - patient.created_at < attention.NEW_FOR
        awaits_device = is_new and patient.id not in has_had_device
        reasons = attention.reasons(own, pending, awaits_device, patient.id in resting)
        found[patient.id] = Need(reasons, attention.good_news(own), pending)
    return found


def _unseen_alerts(tx: Transaction) -> defaultdict[str, list[Reason]]:
    unseen = (
        select(Alert.patient_id, Alert.kind, Alert.message, Alert.id)
        .where(Alert.cleared_at.is_(None), Alert.acknowledged_at.is_(None))
        .where(Alert.patient_id.in_(roster.ids()))
        .order_by(Alert.raised_at, Alert.id)
    )
    found = defaultdict(list)
    for patient_id, kind, message, alert_id in tx.execute(unseen):
        found[patient_id].append(Reason(AlertKind(kind), message, alert_id))
    return found


def _awaiting_the_therapists_word(tx: Transaction) -> set[str]:
    resting = select(ExerciseRest.patient_id).filter_by(until=None, ended_at=None)
    return set(tx.scalars(resting.where(ExerciseRest.patient_id.in_(roster.ids()))))


def _pending_steps(tx: Transaction) -> dict[str, int]:
    proposed = (
        select(StoredGoal.patient_id, func.count())
        .join(GoalStep)
        .where(GoalStep.status == StepStatus.PROPOSED, StoredGoal.ended_at.is_(None))
        .where(StoredGoal.patient_id.in_(roster.ids()))
    )
    return dict(tx.execute(proposed.group_by(StoredGoal.patient_id)).all())
