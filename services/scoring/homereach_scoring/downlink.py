"""Each device's retained config."""

from datetime import datetime, timedelta
from typing import Protocol

from sqlalchemy import select

from homereach.outcomes.plans import PlanVersion, in_force
from homereach.protocol import topics
from homereach.protocol.messages import Config
from homereach.store import care, work
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Patient

BROKER_RETRY = timedelta(seconds=2)


class Publish(Protocol):
    def __call__(self, topic: str, payload: bytes | str, retain: bool = False) -> bool: ...


def configure(job: work.Job, publish: Publish) -> datetime | None:
    """Due again when a plan that was written ahead takes effect."""
    current = select(Assignment).filter_by(device_id=job.subject, ended_at=None)
    with job.database.reading() as tx:
        assignment = tx.scalar(current)
        plans = care.plans(tx, [assignment.patient_id])[assignment.patient_id] if assignment else []
        config = assignment and _config(tx, assignment, in_force(plans, job.now))
    # An empty message clears the retained one.
    payload = config.model_dump_json() if config else b""
    if not publish(topics.down(job.subject, "config"), payload, retain=True):
        return job.now + BROKER_RETRY
    return min(
        (each.effective_from for each in plans if each.effective_from > job.now), default=None
    )


def _config(tx: Transaction, assignment: Assignment, plan: PlanVersion | None) -> Config:
    patient = tx.get_one(Patient, assignment.patient_id)
    preferences = care.preferences(tx, [patient.id])[patient.id]
    stated = plan and {"version": plan.version, **plan.plan.model_dump(mode="json")}
    return Config(
        assignment=assignment.id,
        side=patient.affected_side,
        time_zone=patient.time_zone,
        daily_goal_reps=care.daily_reps(care.goals(tx, [patient.id])[patient.id]),
        plan=stated if plan and plan.plan.exercises else None,
        quiet_from=preferences.quiet_from,
        quiet_until=preferences.quiet_until,
    )
