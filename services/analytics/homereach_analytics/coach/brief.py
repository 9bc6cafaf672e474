"""What the coach reads from the database: whose device it is, what is asked, and what it missed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, select

from homereach.motion.calibration import Calibration
from homereach.motion.taught import TaughtExercise
from homereach.outcomes.plans import PlannedExercise, in_force
from homereach.outcomes.prescription import Prescribed
from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_END, SESSION_START
from homereach.store import care, inbox, wearables
from homereach.store.database import Transaction
from homereach.store.inbox import Received
from homereach.store.tables import Assignment, ExerciseSession, InboxPacket, Patient, SessionSource
from homereach_analytics import archived_session, prescribing

LONGEST_SESSION = timedelta(hours=2)


@dataclass(frozen=True)
class Brief:
    side: str
    exercise: str | None = None
    taught: TaughtExercise | None = None
    planned: PlannedExercise | None = None
    prescribed: Prescribed | None = None
    wearable_ids: Sequence[str] = ()  # those that can be cued
    # From earlier sessions of the same strapping.
    earlier_calibration: Calibration | None = None
    strap_unmoved: bool = False
    # A session without a name takes its limits from the plan, but no target and no taught form.
    assumed_limit_deg: float | None = None

    @property
    def meant(self) -> str | None:
        """The exercise that was named, or else the plan's only one."""
        return self.planned.exercise if self.planned else self.exercise

    @property
    def safe_limit_deg(self) -> float | None:
        return self.prescribed.safe_limit_deg if self.prescribed else self.assumed_limit_deg


def wearer(tx: Transaction, device_id: str) -> Assignment | None:
    return tx.scalar(select(Assignment).filter_by(device_id=device_id, ended_at=None))


def read(tx: Transaction, patient_id: str, start: Received) -> Brief:
    exercise, side = map(start.packet.fields.get, ("exercise", "side"))
    side = side and side.strip().lower()
    side = side if side in ("left", "right") else tx.get_one(Patient, patient_id).affected_side
    same_wear = _same_wear(tx, patient_id, start)
    plan = in_force(care.plans(tx, [patient_id])[patient_id], start.received_at)
    all_shown, meant, limit_deg = care.taught(tx, patient_id), exercise, None
    # A session that the app leaves unnamed is a lesson, to which no limit applies.
    if not exercise and not archived_session.is_of_the_app(start.packet.fields):
        meant = prescribing.only_exercise(plan)
        limit_deg = prescribing.highest_limit_deg(plan, all_shown)
    shown = all_shown.get(exercise or "")
    definition = shown.definition if shown else None
    taught, prescribed = prescribing.of_session(exercise, definition, plan)
    return Brief(
        side,
        exercise,
        taught,
        plan.plan.find(meant) if plan else None,
        prescribed,
        list(wearables.for_exercise(tx, patient_id)),
        archived_session.earlier_calibration(same_wear, side),
        shown is not None and shown.session_id in {each.id for each in same_wear},
        limit_deg,
    )


def _same_wear(tx: Transaction, patient_id: str, start: Received) -> list[ExerciseSession]:
    """Newest first."""
    own_boot = {"device_id": start.device_id, "boot": start.packet.boot}
    lately = ExerciseSession.ended_at >= start.received_at - archived_session.SAME_WEAR
    earlier = select(ExerciseSession).filter_by(patient_id=patient_id).where(lately)
    earlier = earlier.join(SessionSource).filter_by(**own_boot)
    return list(tx.scalars(earlier.order_by(ExerciseSession.started_at.desc())))


def open_session(tx: Transaction, patient_id: str, now: datetime) -> list[Received]:
    """The packets of the session that is under way, from its start on, as they came."""
    worn = select(Assignment.device_id).filter_by(patient_id=patient_id, ended_at=None)
    own = InboxPacket.device_id.in_(worn) & (InboxPacket.received_at > now - LONGEST_SESSION)
    markers = _load(tx, own & InboxPacket.event.in_((SESSION_START, SESSION_END)))
    if not markers or markers[-1].packet.event == SESSION_END:
        return []
    tag = markers[-1].packet.session
    first = next(each for each in markers if each.packet.session == tag) if tag else markers[-1]
    measured = InboxPacket.sensor.is_(None) | InboxPacket.sensor.not_in(EVERYDAY_SENSORS)
    later = _load(tx, own & measured & (InboxPacket.received_at >= first.received_at))
    return [first, *(each for each in later if each.key != first.key)]


def missed(tx: Transaction, after_seq: int, before: Received) -> list[Received]:
    device_id, boot, seq = before.key
    same_boot = (InboxPacket.device_id == device_id) & (InboxPacket.boot == boot)
    found = _load(tx, same_boot & (InboxPacket.seq > after_seq) & (InboxPacket.seq < seq))
    return sorted(found, key=lambda each: each.key)


def _load(tx: Transaction, wanted: ColumnElement[bool]) -> list[Received]:
    found = inbox.load(tx, tx.scalars(select(InboxPacket.id).where(wanted)).all())
    return sorted(found, key=lambda each: (each.received_at, each.key))
