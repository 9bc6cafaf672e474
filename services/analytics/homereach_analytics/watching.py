"""Telling of a passed safe limit: from a measured session, and from one that is still going on."""

from dataclasses import replace
from datetime import datetime, timedelta

from homereach.motion.recording import UnusableRecordingError
from homereach.motion.session import LimitReport, SessionMeasures, measure_session
from homereach.outcomes.events import Passes
from homereach.outcomes.plans import in_force
from homereach.store import care, harm_events
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.marks import SessionMark
from homereach_analytics import prescribing
from homereach_analytics.archived_session import ArchivedSession

# Where no beginning is marked, only what follows tells a calibration or getting into position
# from the exercise.
TOLD_APART_AFTER = timedelta(seconds=30)
SETTING_UP_S = 50  # the app's steps move on by themselves, and take no longer than this

_UNNAMED = "No exercise was named, so the limit is that of {}, the only one in the plan."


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
    limit = measures.limit or _by_only_exercise(session)
    limit = limit and _after_setting_up(session, limit)
    return replace(measures, limit=limit and limit.doubting(*session.angle_doubts))


def sure_so_far(
    session: ArchivedSession, limit: LimitReport, now: datetime
) -> tuple[LimitReport, datetime | None]:
    """Of a session that is not over: the passes that will stand, and when the next one will."""
    if session.known.begins_s is not None or not limit.passes:
        return limit, None
    assert session.heard_at  # it is from the inbox
    last_s = max(float(t.time_s[-1]) for t in session.recording.tracks.values() if len(t))
    sure_at = {
        each: session.heard_at - timedelta(seconds=last_s - each.start_s) + TOLD_APART_AFTER
        for each in limit.passes
    }
    sure = tuple(each for each, at in sure_at.items() if at <= now)
    again_at = min((at for at in sure_at.values() if at > now), default=None)
    return replace(limit, passes=sure), again_at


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


def _by_only_exercise(session: ArchivedSession) -> LimitReport | None:
    """Such a session is credited to that exercise. One that the app leaves unnamed is a lesson."""
    only = prescribing.only_exercise(session.plan)
    if session.known.exercise or session.is_guided or not only:
        return None
    assumed = session.named(only)
    if assumed.known.limit_deg is None:
        return None
    try:
        limit = measure_session(assumed.recording, assumed.known).limit
    except UnusableRecordingError:
        return None
    return limit and limit.doubting(_UNNAMED.format(only.replace("_", " ")))


def _after_setting_up(session: ArchivedSession, limit: LimitReport) -> LimitReport:
    """The app marks where its calibration ends. Without that mark, it has not ended or was left."""
    known = session.known
    if not (session.is_guided and known.calibration_announced) or known.starts_s:
        return limit
    first_s = min(float(t.time_s[0]) for t in session.recording.tracks.values() if len(t))
    later = (each for each in limit.passes if each.start_s > first_s + SETTING_UP_S)
    return replace(limit, passes=tuple(later))
