"""Goals, and the therapist's decisions on the steps that are proposed."""

from collections.abc import Sequence
from datetime import datetime

from apiflask import APIBlueprint, HTTPError
from sqlalchemy import select, update

from homereach.outcomes import goals as rules
from homereach.outcomes.days import Day
from homereach.outcomes.facts import Facts
from homereach.outcomes.goals import GoalKind, StepStatus
from homereach.outcomes.plans import in_force
from homereach.store import care, work
from homereach.store.database import Transaction
from homereach.store.goal_changes import change_target
from homereach.store.tables import Patient
from homereach.store.tables.care import GoalStep, StoredGoal
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.goal_shapes import (
    Bounds,
    Decision,
    Goal,
    GoalChange,
    GoalPage,
    NewGoal,
    Step,
    Terms,
)
from homereach_api.shapes import Paging, page_of

routes = APIBlueprint("goals", __name__)

_SUBJECTS = {"range": "exercise", "arm_use": "measure", "personal": "text"}


@routes.post("/patients/<patient_id>/goals")
@routes.input(NewGoal, arg_name="body")
@routes.output(Goal, 201)
def add(patient_id: str, body: NewGoal) -> Goal:
    """Set a goal"""
    usual_measure = rules.ARM_USE_MEASURES[0] if body.kind is GoalKind.ARM_USE else None
    subject = body.exercise or body.text or body.measure or usual_measure
    with database().writing() as tx:
        today, now = _take_up(tx, patient_id)
        for other in care.goals(tx, [patient_id])[patient_id]:
            one_only = body.kind in (GoalKind.REPETITIONS, GoalKind.ARM_USE)
            if other.kind == body.kind and (one_only or other.subject == subject):
                raise HTTPError(409, "The patient has such a goal already; change or end that one.")
        goal = StoredGoal(patient_id=patient_id, kind=body.kind, subject=subject, created_at=now)
        goal.target, goal.target_since = body.target, body.since or today.date
        goal.step = rules.DEFAULT_STEPS.get(body.kind)
        _set_terms(goal, body)
        _check(tx, goal, goal.target)
        tx.add(goal)
        tx.flush()
        return _answers(tx, [goal])[0]


@routes.get("/patients/<patient_id>/goals")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(GoalPage)
def listing(patient_id: str, paging: Paging) -> GoalPage:
    """List a patient's goals, with their steps"""
    own = select(StoredGoal).filter_by(patient_id=patient_id)
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        goals, next_page = page_of(tx, own, paging, (StoredGoal.created_at, StoredGoal.id))
        return GoalPage(items=_answers(tx, goals), next=next_page)


@routes.patch("/goals/<goal_id>")
@routes.input(GoalChange, arg_name="body")
@routes.output(Goal)
def change(goal_id: str, body: GoalChange) -> Goal:
    """Change a goal"""
    with database().writing() as tx:
        goal, today, now = _open_goal(tx, goal_id)
        allowed = {"reached"} if goal.kind == GoalKind.PERSONAL else set(Terms.model_fields)
        if stray := body.model_fields_set - allowed:
            raise HTTPError(422, f"{min(stray)}: a goal of the kind {goal.kind} has none to set.")
        if body.reached is not None:
            goal.reached_at = (goal.reached_at or now) if body.reached else None
        _set_terms(goal, body)
        _check(tx, goal, body.target or goal.target)
        if body.target and body.target != goal.target:
            change_target(
                tx, goal, body.target, "Set by the therapist.", StepStatus.APPROVED, today, now
            )
        return _answers(tx, [goal])[0]


@routes.delete("/goals/<goal_id>")
@routes.output({}, 204)
def end(goal_id: str) -> None:
    """End a goal; it stays on record"""
    with database().writing() as tx:
        goal, _, now = _open_goal(tx, goal_id)
        goal.ended_at = now
        proposed = update(GoalStep).filter_by(goal_id=goal.id, status=StepStatus.PROPOSED)
        tx.execute(proposed.values(status=StepStatus.LAPSED))


@routes.post("/goal-steps/<step_id>/decision")
@routes.input(Decision, arg_name="body")
@routes.output(Goal)
def decide(step_id: str, body: Decision) -> Goal:
    """Approve, edit or reject a proposed step"""
    with database().writing() as tx:
        goal, today, now = _open_goal(tx, get_or_404(tx, GoalStep, step_id).goal_id)
        step = get_or_404(tx, GoalStep, step_id, for_update=True)
        if step.status != StepStatus.PROPOSED:
            raise HTTPError(409, f"This step is no longer open: it is {step.status}.")
        step.status = StepStatus.APPROVED if body.approve else StepStatus.REJECTED
        step.decided_at = now
        if body.approve:
            if body.target and body.target != step.target:
                step.target = body.target
                step.reason += (
                    f" The therapist made it {rules.in_words(GoalKind(goal.kind), body.target)}."
                )
            _check(tx, goal, step.target)
            goal.target, goal.target_since, goal.reached_at = step.target, today.date, None
        return _answers(tx, [goal])[0]


def _take_up(tx: Transaction, patient_id: str) -> tuple[Day, datetime]:
    """Marking the review due locks its row, so that none runs while the goals are changed."""
    zone, now = get_or_404(tx, Patient, patient_id).time_zone, utc_now()
    work.mark_due(tx, work.Kind.SUM_UP, [patient_id], now)
    work.mark_due(tx, work.Kind.REVIEW, [patient_id], now)
    care.mark_changed(tx, [patient_id], now)
    return Day.of(now, zone), now


def _open_goal(tx: Transaction, goal_id: str) -> tuple[StoredGoal, Day, datetime]:
    today, now = _take_up(tx, get_or_404(tx, StoredGoal, goal_id).patient_id)
    goal = get_or_404(tx, StoredGoal, goal_id, for_update=True)
    if goal.ended_at:
        raise HTTPError(409, "This goal has been ended.")
    return goal, today, now


def _set_terms(goal: StoredGoal, terms: Terms) -> None:
    goal.step = terms.step or goal.step
    if "aim" in terms.model_fields_set:
        goal.aim = terms.aim
    if "automatic" in terms.model_fields_set:
        bounds = terms.automatic
        goal.automatic_from, goal.automatic_until = (
            (bounds.lowest, bounds.highest) if bounds else (None, None)
        )


def _check(tx: Transaction, goal: StoredGoal, target: float | None) -> None:
    if target is None:
        return
    kind, ids = GoalKind(goal.kind), [goal.patient_id]
    limits = {"the most there can be": rules.HIGHEST[kind], "the aim": goal.aim}
    if kind is GoalKind.RANGE:
        plan = in_force(care.plans(tx, ids)[goal.patient_id], utc_now())
        facts = care.facts(tx, ids).get(goal.patient_id) or Facts(goal.target_since)
        limits["what the safe limit allows"] = rules.safe_range_deg(goal.subject, plan, facts)
    for name, limit in limits.items():
        if limit is not None and target > limit:
            raise HTTPError(422, f"target: {rules.in_words(kind, limit)} is {name}.")
    if kind is GoalKind.REPETITIONS and any(
        value % 1 for value in (target, goal.step, goal.aim) if value
    ):
        raise HTTPError(422, "Repetitions are whole numbers.")


def _answers(tx: Transaction, goals: Sequence[StoredGoal]) -> list[Goal]:
    answers = {goal.id: Goal.model_validate(goal) for goal in goals}
    for goal in goals:
        if field := _SUBJECTS.get(goal.kind):
            setattr(answers[goal.id], field, goal.subject)
        if goal.automatic_from and goal.automatic_until:
            answers[goal.id].automatic = Bounds(
                lowest=goal.automatic_from, highest=goal.automatic_until
            )
    steps = (
        select(GoalStep).where(GoalStep.goal_id.in_(answers)).order_by(GoalStep.created_at.desc())
    )
    for step in tx.scalars(steps):
        answers[step.goal_id].steps.append(Step.model_validate(step))
    return list(answers.values())
