"""Telling of a passed safe limit: from a measured session, and from one that is still going on."""

from dataclasses import replace
from datetime import datetime, timedelta

from homereach.motion.session import LimitReport, SessionMeasures, getting_ready, measure_session
from homereach.motion.session.measure import limit_as_if
from homereach.outcomes.events import Passes
from homereach.outcomes.plans import in_force
from homereach.store import care, harm_events
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.marks import SessionMark
from homereach_analytics import prescribing
from homereach_analytics.archived_session import ArchivedSession

_UNNAMED = "No exercise was named, so the limit is that of {}, the only one in the plan."
_HIGHEST = "No exercise was named, so the limit is the highest of those in the plan."


def may_have_limit(tx: Transaction, session: ExerciseSession) -> bool:
    """An unnamed session may yet be taken for any exercise of the plan."""
    plan = in_force(care.plans(tx, [session.patient_id])[session.patient_id], session.started_at)
    planned = plan.plan.exercises if plan else ()
    names = {session.exercise} if session.exercise else {each.exercise for each in planned}
    if any(each.safe_limit_deg and each.exercise in names for each in planned):
        return True
    return bool(names and names & care.taught(tx, session.patient_id).keys())


def measured(session: ArchivedSession) -> SessionMeasures:
    """With the limit that applies, also where the session names no exercise."""
    measures = measure_session(session.recording, session.known)
    limit = measures.limit or _assumed_limit(session)
    if limit and session.other_arm_doubt:
        limit = limit.doubting(session.other_arm_doubt)
    return replace(measures, limit=limit)


def so_far(
    session: ArchivedSession, limit: LimitReport, now: datetime
) -> tuple[LimitReport, datetime | None]:
    """Of a session that is still open: the passes to tell now, and when to look again."""
    assert session.heard_at  # it is from the inbox
    silent_for_s = (now - session.heard_at).total_seconds()
    limit, wait_s = getting_ready.so_far(limit, session.recording, session.known, silent_for_s)
    return limit, None if wait_s is None else now + timedelta(seconds=wait_s, milliseconds=1)


def tell(tx: Transaction, row: ExerciseSession, limit: LimitReport | None, now: datetime) -> None:
    """Only of the affected arm, and not of a session that the therapist has discarded."""
    if not (limit and limit.passes):
        return
    mark, affected = tx.get(SessionMark, row.id), tx.get_one(Patient, row.patient_id).affected_side
    if (mark and mark.discarded) or (row.side in ("left", "right") and row.side != affected):
        return
    first_at = row.started_at + timedelta(seconds=max(limit.passes[0].start_s, 0))
    passes = Passes(len(limit.passes), first_at, limit.limit_deg, limit.peak_deg, limit.doubt)
    harm_events.note_passes(tx, row, passes, now)


def _assumed_limit(session: ArchivedSession) -> LimitReport | None:
    """The plan's limit for a session without a name. One that the app leaves so is a lesson."""
    if session.known.exercise or session.known.is_guided:
        return None
    if (limit_deg := prescribing.highest_limit_deg(session.plan, session.shown)) is None:
        return None
    if only := prescribing.only_exercise(session.plan):
        assumed, why = session.named(only).known, _UNNAMED.format(only.replace("_", " "))
    else:
        assumed, why = replace(session.known, safe_limit_deg=limit_deg), _HIGHEST
    return limit_as_if(session.recording, assumed, why)
