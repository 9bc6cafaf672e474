from datetime import datetime

from sqlalchemy import update

from homereach.outcomes.days import Day
from homereach.outcomes.goals import StepStatus
from homereach.store.database import Transaction
from homereach.store.tables.care import GoalStep, StoredGoal


def change_target(
    tx: Transaction,
    goal: StoredGoal,
    target: float,
    reason: str,
    status: StepStatus,
    today: Day,
    now: datetime,
) -> None:
    """Outside the weekly review. A step that was proposed from the old target lapses."""
    proposed = update(GoalStep).filter_by(goal_id=goal.id, status=StepStatus.PROPOSED)
    tx.execute(proposed.values(status=StepStatus.LAPSED))
    step = {"previous": goal.target, "target": target, "reason": reason, "status": status}
    tx.add(GoalStep(goal_id=goal.id, created_at=now, decided_at=now, **step))
    goal.target, goal.target_since, goal.reached_at = target, today.date, None
