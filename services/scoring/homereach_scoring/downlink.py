"""Each device's retained config, and the model that a glove's names."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Protocol

from sqlalchemy import select

from homereach.learn.for_device import for_glove, model_file
from homereach.learn.model import Model, for_clinic
from homereach.outcomes.plans import PlanVersion, in_force
from homereach.outcomes.stop_rules import Rest, is_resting
from homereach.protocol import model_parts, topics
from homereach.protocol.messages import Config
from homereach.protocol.utc_offsets import utc_offsets
from homereach.store import care, rests, work
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device, Patient

BROKER_RETRY = timedelta(seconds=2)


class Publish(Protocol):
    def __call__(self, topic: str, payload: bytes | str, retain: bool = False) -> bool: ...


def configure(job: work.Job, publish: Publish, models: Sequence[Model] = ()) -> datetime | None:
    """Due again when a plan that was written ahead takes effect, or a rest ends."""
    current = select(Assignment).filter_by(device_id=job.subject, ended_at=None)
    with job.database.reading() as tx:
        assignment = tx.scalar(current)
        plans = care.plans(tx, [assignment.patient_id])[assignment.patient_id] if assignment else []
        patient_id = assignment.patient_id if assignment else ""
        resting = rests.standing(tx, [patient_id], job.now)[patient_id]
        plan = in_force(plans, job.now)
        config = assignment and _config(tx, assignment, plan, resting, job.now)
        device = tx.get(Device, job.subject)
        is_glove = device and device.kind == "glove"
        model = for_glove(for_clinic(models, device.clinic_id)) if device and is_glove else None
    messages: list[tuple[str, bytes | str]] = []
    if config and model:
        config.model = model_parts.offer(model.id, model_file(model))
        parts = model_parts.parts(model_file(model))
        messages = [(topics.model_part(job.subject, at), part) for at, part in enumerate(parts)]
    # An empty message clears the retained one.
    messages.append(
        (topics.down(job.subject, "config"), config.model_dump_json() if config else b"")
    )
    if not all(publish(topic, payload, retain=True) for topic, payload in messages):
        return job.now + BROKER_RETRY
    changes = [*(each.effective_from for each in plans), *(each.until for each in resting)]
    return min((at for at in changes if at and at > job.now), default=None)


def _config(
    tx: Transaction,
    assignment: Assignment,
    plan: PlanVersion | None,
    resting: Sequence[Rest],
    now: datetime,
) -> Config:
    patient = tx.get_one(Patient, assignment.patient_id)
    preferences = care.preferences(tx, [patient.id])[patient.id]
    stated = plan and {"version": plan.version, **plan.plan.model_dump(mode="json")}
    planned = plan.plan.exercises if plan else ()
    # A wearable that is offline calls for each round by itself, unless its cap is zero.
    all_rest = planned and all(is_resting(resting, each.exercise, now) for each in planned)
    return Config(
        assignment=assignment.id,
        side=patient.affected_side,
        time_zone=patient.time_zone,
        daily_goal_reps=care.daily_reps(care.goals(tx, [patient.id])[patient.id]),
        plan=stated if plan and plan.plan.exercises else None,
        quiet_from=preferences.quiet_from,
        quiet_until=preferences.quiet_until,
        daily_cap=0 if all_rest else preferences.daily_cap,
        utc_offsets=utc_offsets(patient.time_zone, now.year),
    )
