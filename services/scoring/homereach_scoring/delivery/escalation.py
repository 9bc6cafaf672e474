"""One message's way: cues to the wearable, and the next stage when a wait brings no answer."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from sqlalchemy import select, update

from homereach.channels import DEVICE
from homereach.channels.settings import ChannelSettings
from homereach.store import subscriptions, work
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device
from homereach.store.tables.contacts import Contact
from homereach.store.tables.outbox import DeliveryAttempt, OutboxMessage, Outcome
from homereach.store.wearables import APP
from homereach_scoring.delivery import cues, sending
from homereach_scoring.delivery.stages import Stage
from homereach_scoring.downlink import Publish

LOOK_AGAIN = timedelta(seconds=60)
TIME_TO_ANSWER = timedelta(seconds=5)


def deliver(job: work.Job, publish: Publish, channels: ChannelSettings) -> datetime | None:
    with job.database.reading() as tx:
        # Read first: a send that ends between the two reads then shows in one of them.
        under_way = _is_under_way(tx, job.subject)
        message = tx.get(OutboxMessage, job.subject)
        if message is None or message.delivered_at:
            return None
        device_ids = _worn_devices(tx, message.patient_id)
        own = select(Contact).filter_by(patient_id=message.patient_id)
        contacts = tx.scalars(own.where(subscriptions.is_reachable(job.now))).all()
    if message.shown_at:
        _credit_the_wearable(job)
    if not message.is_wanted(job.now):
        return None

    stages = {Stage.of(contact.channel) for contact in contacts}
    stage = _stage_due(message, stages | {Stage.WEARABLE} if device_ids else stages, job.now)
    if stage is None:
        return job.now + LOOK_AGAIN
    escalates = stage not in (message.stage, Stage.WEARABLE)
    # A cue beside a push or a mail could show the reminder twice, so it sits this round out.
    published = {} if escalates or under_way else cues.send(message, device_ids, publish)
    with job.writing() as tx:
        # Before the message's row is touched: a sender locks its work first and that row second.
        due = [contact.id for contact in contacts if Stage.of(contact.channel) <= stage]
        sending.mark_due(tx, message.id, due, job.now)
        next_stage_at = _enter(tx, message, stage, job.now, channels.escalate_after_s)
        wait = cues.record(tx, message.id, published, job.now) or LOOK_AGAIN
    if any(later > stage for later in stages):
        wait = min(wait, max(next_stage_at - job.now, TIME_TO_ANSWER))
    return job.now + wait


def _stage_due(message: OutboxMessage, stages: Collection[Stage], now: datetime) -> Stage | None:
    """`stages` are those at which the patient can be reached; the others cost no wait."""
    if message.stage is None or message.next_stage_at is None:
        return min(stages, default=None)
    current = Stage(message.stage)
    if current in stages and now < message.next_stage_at:
        return current
    return min((stage for stage in stages if stage > current), default=current)


def _enter(
    tx: Transaction, message: OutboxMessage, stage: Stage, now: datetime, wait_s: float
) -> datetime:
    """When the stage ends. That counts from now, or after an outage all would be due at once."""
    if stage == message.stage and message.next_stage_at:
        return message.next_stage_at
    # A short-lived message keeps time for the stages to come.
    wait = min(timedelta(seconds=wait_s), (message.expires_at - now) / (len(Stage) - stage))
    row = update(OutboxMessage).filter_by(id=message.id)
    tx.execute(row.values(stage=int(stage), next_stage_at=now + wait))
    return now + wait


def _credit_the_wearable(job: work.Job) -> None:
    with job.writing() as tx:
        row = update(OutboxMessage).filter_by(id=job.subject, delivered_at=None)
        tx.execute(row.values(delivered_at=OutboxMessage.shown_at, delivered_by=DEVICE))


def _worn_devices(tx: Transaction, patient_id: str) -> Sequence[str]:
    worn = select(Assignment.device_id).filter_by(patient_id=patient_id, ended_at=None)
    takes_cues = Device.revoked_at.is_(None) & (Device.kind != APP)
    return tx.scalars(worn.join(Device).where(takes_cues)).all()


def _is_under_way(tx: Transaction, message_id: str) -> bool:
    attempts = select(DeliveryAttempt.id).filter_by(message_id=message_id, outcome=Outcome.SENDING)
    return tx.scalar(attempts.limit(1)) is not None
