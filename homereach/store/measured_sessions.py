"""The sessions that may feed a goal or a score, with the therapist's marks applied."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, func, select

from homereach.outcomes.adherence import Done
from homereach.store import work
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, Patient, SessionResult
from homereach.store.tables.marks import SessionMark

REFERENCES = "references"  # the topic of the work that remakes them


@dataclass(frozen=True, slots=True)
class MeasuredSession:
    id: str
    patient_id: str
    started_at: datetime
    exercise: str | None
    side: str
    of_affected_arm: bool
    passive: bool
    healthy: bool
    usable: bool
    sure_reps: int
    rom_deg: float | None
    doubtful: Collection[str]
    figures: dict[str, Any]

    @property
    def trusted_range_deg(self) -> float | None:
        """What the patient reached unaided, if that was measured well."""
        return None if self.passive or "range" in self.doubtful else self.rom_deg


def is_kept() -> ColumnElement[bool]:
    """For a query that has `SessionMark` outer-joined."""
    return ~func.coalesce(SessionMark.discarded, False)


def read(tx: Transaction, *conditions: ColumnElement[bool]) -> list[MeasuredSession]:
    """Oldest first, and never one that was discarded."""
    session, result = ExerciseSession, SessionResult
    query = (
        select(
            session.id,
            session.patient_id,
            session.started_at,
            session.exercise,
            session.side,
            Patient.affected_side,
            func.coalesce(SessionMark.mode, session.mode).label("mode"),
            SessionMark.healthy,
            result.problem,
            result.sure_reps,
            result.rom_deg,
            result.doubtful,
            result.figures,
        )
        .select_from(session)
        .join(result)
        .join(Patient)
        .outerjoin(SessionMark, SessionMark.session_id == session.id)
        .where(is_kept(), *conditions)
        .order_by(session.started_at, session.id)
    )
    return [_measured(row) for row in tx.execute(query)]


def _measured(row: Any) -> MeasuredSession:
    side = row.side if row.side in ("left", "right") else row.affected_side
    return MeasuredSession(
        row.id,
        row.patient_id,
        row.started_at,
        row.exercise,
        side,
        of_affected_arm=side == row.affected_side,
        passive=row.mode == "passive",
        healthy=bool(row.healthy),
        usable=row.problem is None,
        sure_reps=row.sure_reps,
        rom_deg=row.rom_deg,
        doubtful=row.doubtful,
        figures=row.figures,
    )


def done(
    tx: Transaction, patient_ids: Collection[str], start: datetime, end: datetime
) -> defaultdict[str, list[Done]]:
    """The exercise that counts towards plans and goals: with the affected arm, helped or not."""
    session = ExerciseSession
    other_arm = session.side.in_(["left", "right"]) & (session.side != Patient.affected_side)
    query = (
        select(session.patient_id, session.started_at, session.exercise, SessionResult.sure_reps)
        .select_from(session)
        .join(SessionResult)
        .join(Patient)
        .outerjoin(SessionMark, SessionMark.session_id == session.id)
        .where(among(session.patient_id, patient_ids), is_kept(), ~func.coalesce(other_arm, False))
        .where(session.started_at >= start, session.started_at < end)
    )
    found = defaultdict(list)
    for patient_id, started_at, exercise, reps in tx.execute(query):
        found[patient_id].append(Done(started_at, exercise, reps))
    return found


def mark_changed(
    tx: Transaction, session: ExerciseSession, now: datetime, *, with_review: bool = False
) -> None:
    """All that rests on a session is due again; in the order in which workers lock those rows."""
    if (mark := tx.get(SessionMark, session.id)) and mark.healthy:
        mark_references_due(tx, session, now)
    review = [work.Kind.REVIEW] if with_review else []
    for kind in (work.Kind.SUM_UP, work.Kind.PROGRESS, *review, work.Kind.REMIND):
        work.mark_due(tx, kind, [session.patient_id], now)


def mark_references_due(tx: Transaction, session: ExerciseSession, now: datetime) -> None:
    clinic_id = tx.get_one(Patient, session.patient_id).clinic_id
    work.mark_due(tx, work.Kind.STATISTICS, [work.in_clinic(clinic_id, REFERENCES)], now)
