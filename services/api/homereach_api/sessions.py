"""Exercise sessions and their measures."""

from collections.abc import Sequence
from datetime import datetime

from apiflask import APIBlueprint, HTTPError
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from homereach.store import measured_sessions, work
from homereach.store.database import Transaction
from homereach.store.session_queries import has_late_packets
from homereach.store.tables import ExerciseSession, Patient, SessionStatus
from homereach.store.tables.enrolments import Enrolment
from homereach.store.tables.marks import SessionMark
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.session_shapes import (
    ArmFrames,
    Marks,
    SessionDetail,
    SessionPage,
    SessionSummary,
)
from homereach_api.shapes import Paging, page_of

routes = APIBlueprint("sessions", __name__)

_FINAL = (SessionStatus.ANALYSED, SessionStatus.UNUSABLE)
_FROM_RESULT = (
    "reps",
    "rom_deg",
    "problem",
    "warnings",
    "doubtful",
    "algorithm_version",
    "measured_at",
)


@routes.get("/patients/<patient_id>/sessions")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(SessionPage)
def listing(patient_id: str, paging: Paging) -> SessionPage:
    """List a patient's sessions, newest first"""
    own = select(ExerciseSession).filter_by(patient_id=patient_id)
    own = own.options(selectinload(ExerciseSession.result))
    by_age = (ExerciseSession.started_at, ExerciseSession.id)
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        sessions, next_page = page_of(tx, own, paging, by_age, newest_first=True)
        return SessionPage(items=summaries(tx, sessions), next=next_page)


@routes.get("/sessions/<session_id>")
@routes.output(SessionDetail)
def one(session_id: str) -> SessionDetail:
    """Read a session, with its repetitions and trace"""
    with database().reading() as tx:
        session = get_or_404(tx, ExerciseSession, session_id)
        (summary,) = summaries(tx, [session])
        detail = session.result.detail if session.result and summary.status in _FINAL else {}
        return SessionDetail.model_validate(detail | summary.model_dump())


@routes.patch("/sessions/<session_id>")
@routes.input(Marks, arg_name="body")
@routes.output(SessionSummary)
def mark(session_id: str, body: Marks) -> SessionSummary:
    """Correct a session's exercise, or mark it as passive, discarded, healthy or done properly"""
    changes = body.model_dump(exclude_none=True)
    changes |= body.model_dump(include={"label", "proper"}, exclude_unset=True)
    with database().writing() as tx:
        patient_id, now = get_or_404(tx, ExerciseSession, session_id).patient_id, utc_now()
        # Work rows before the session's, in the order in which a worker locks them.
        if changes.keys() & {"label", "proper", "discarded"}:
            _enrol_again(tx, patient_id, session_id, now)
        if "label" in changes:
            work.mark_due(tx, work.Kind.MEASURE, [session_id], now)
        session = get_or_404(tx, ExerciseSession, session_id, for_update=True)
        stored = tx.get(SessionMark, session_id)
        stored = stored or SessionMark(session_id=session_id, patient_id=patient_id)
        if stored.healthy or body.healthy:
            measured_sessions.mark_references_due(tx, session, now)
        for name, value in changes.items():
            setattr(stored, name, value)
        tx.add(stored)
        if "label" in changes:
            session.name_exercise(stored.label)
            if session.archive_file:
                session.status = SessionStatus.MEASURING
        measured_sessions.mark_changed(tx, session, now)
        return summaries(tx, [session])[0]


@routes.get("/sessions/<session_id>/arm")
@routes.output(ArmFrames)
def arm(session_id: str) -> ArmFrames:
    """Read a session's joint angles and joint positions over time"""
    with database().reading() as tx:
        session = get_or_404(tx, ExerciseSession, session_id)
        if summaries(tx, [session])[0].status not in _FINAL:
            raise HTTPError(409, "This session has not been measured yet.")
        if session.result is None or session.result.arm is None:
            raise HTTPError(404, "This session has no joint angles, as it has no calibration.")
        return ArmFrames.model_validate(session.result.arm)


@routes.post("/sessions/<session_id>/recompute")
@routes.output(SessionSummary, 202)
def recompute(session_id: str) -> SessionSummary:
    """Measure a session again from its archived samples"""
    with database().writing() as tx:
        # The work row before the session's, in the order in which a worker locks them.
        get_or_404(tx, ExerciseSession, session_id)
        work.mark_due(tx, work.Kind.MEASURE, [session_id], utc_now())
        session = get_or_404(tx, ExerciseSession, session_id, for_update=True)
        if session.archive_file is None:
            raise HTTPError(409, "This session is still arriving, and will be measured at its end.")
        session.status = SessionStatus.MEASURING
        return summaries(tx, [session])[0]


def _enrol_again(tx: Transaction, patient_id: str, session_id: str, now: datetime) -> None:
    enrolment = tx.get(Enrolment, patient_id)
    if enrolment and session_id in enrolment.session_ids:
        work.mark_due(tx, work.Kind.ENROL, [patient_id], now)


def summaries(tx: Transaction, sessions: Sequence[ExerciseSession]) -> list[SessionSummary]:
    """Figures are given only while they stand for all that has arrived."""
    among = ExerciseSession.id.in_([session.id for session in sessions])
    outdated = set(tx.scalars(select(ExerciseSession.id).where(among, has_late_packets())))
    marked = select(SessionMark).where(SessionMark.session_id.in_([each.id for each in sessions]))
    marks = {mark.session_id: mark for mark in tx.scalars(marked)}
    return [_summary(each, marks.get(each.id), each.id in outdated) for each in sessions]


def _summary(session: ExerciseSession, mark: SessionMark | None, outdated: bool) -> SessionSummary:
    values = SessionSummary.model_validate(session).model_dump()
    if mark:
        values |= Marks.model_validate(mark, from_attributes=True).model_dump(exclude_none=True)
    if outdated:
        values["status"] = SessionStatus.RECEIVING
    elif session.result and session.status in _FINAL:
        values |= {name: getattr(session.result, name) for name in _FROM_RESULT}
        values |= session.result.figures
    return SessionSummary.model_validate(values)
