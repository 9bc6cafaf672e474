"""Recording each week's review of a goal, and taking the steps that need no approval."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from sqlalchemy import or_, select

from homereach.outcomes import goals
from homereach.outcomes.days import WEEK, Day
from homereach.outcomes.facts import Facts
from homereach.outcomes.goals import GoalKind, Outcome, StepStatus
from homereach.outcomes.plans import PlanVersion
from homereach.store.among import among
from homereach.store.base import new_id
from homereach.store.database import Transaction
from homereach.store.goal_changes import change_target
from homereach.store.tables.care import GoalStep, StoredGoal

REVIEW_AT = time(6)  # on Monday; not at midnight, so that Sunday's last samples are in
WEEKS_REMEMBERED = 6


@dataclass(frozen=True)
class Case:
    today: Day
    now: datetime
    facts: Facts
    plan: PlanVersion | None


def recent_steps(
    tx: Transaction, ids: Collection[str], now: datetime
) -> defaultdict[str, list[GoalStep]]:
    """By goal, oldest first."""
    recent = or_(
        GoalStep.created_at > now - WEEKS_REMEMBERED * WEEK, GoalStep.status == StepStatus.PROPOSED
    )
    steps = select(GoalStep).join(StoredGoal).where(among(StoredGoal.patient_id, ids), recent)
    found = defaultdict(list)
    for step in tx.scalars(steps.order_by(GoalStep.created_at)):
        found[step.goal_id].append(step)
    return found


def next_review_at(today: Day, now: datetime) -> datetime:
    this_week = today.monday.at(REVIEW_AT)
    return this_week if now < this_week else today.monday.plus(7).at(REVIEW_AT)


def advance(tx: Transaction, stored: StoredGoal, steps: Sequence[GoalStep], case: Case) -> None:
    if stored.target is None or stored.step is None:
        return
    kind = GoalKind(stored.kind)
    limit = (
        goals.safe_range_deg(stored.subject, case.plan, case.facts)
        if kind is GoalKind.RANGE
        else None
    )
    if limit is not None and stored.target > limit:
        reason = f"The safe limit allows no more than {goals.in_words(kind, limit)}."
        change_target(tx, stored, limit, reason, StepStatus.AUTOMATIC, case.today, case.now)
        return
    week = case.today.monday.plus(-7).date
    ready = case.now >= case.today.monday.at(REVIEW_AT) and goals.last_monday(case.facts) == week
    earlier = next((step for step in steps if step.week == week), None)
    judged = earlier and earlier.outcome != Outcome.UNKNOWN
    too_new = (week + WEEK - stored.target_since).days < goals.FEWEST_DAYS
    if judged or too_new or not ready:
        return
    terms = (stored.target, stored.step, stored.aim, limit, stored.target_since)
    outcomes = _outcomes_at_this_target(stored, steps)
    review = goals.review(goals.Goal(kind, stored.subject, *terms), case.facts, outcomes)
    if earlier:  # it had too little data, which a backlog may have mended
        if review.outcome is Outcome.UNKNOWN:
            return
        tx.delete(earlier)
        tx.flush()
    for step in steps:
        if step.status == StepStatus.PROPOSED:
            step.status = StepStatus.LAPSED
    _record(tx, stored, review, week, case)


def _outcomes_at_this_target(stored: StoredGoal, steps: Sequence[GoalStep]) -> list[Outcome]:
    return [
        Outcome(step.outcome)
        for step in steps
        if step.outcome and step.week and step.week + WEEK > stored.target_since
    ]


def _record(
    tx: Transaction, stored: StoredGoal, review: goals.Review, week: date, case: Case
) -> None:
    step = GoalStep(
        id=new_id(),  # given here, so that the insert has nothing to return
        goal_id=stored.id,
        week=week,
        outcome=review.outcome,
        previous=stored.target,
        target=review.target,
        reason=review.reason,
        status=StepStatus.KEPT if review.target == stored.target else StepStatus.PROPOSED,
        created_at=case.now,
        decided_at=None,
    )
    tx.add(step)
    lowest, highest = stored.automatic_from, stored.automatic_until
    allowed = lowest is not None and highest is not None and lowest <= review.target <= highest
    if step.status is StepStatus.PROPOSED and allowed:
        step.status, step.decided_at = StepStatus.AUTOMATIC, case.now
        stored.target, stored.target_since, stored.reached_at = review.target, case.today.date, None
    elif review.reached:
        stored.reached_at = stored.reached_at or case.now
