"""Naming two sessions as test and retest, and entering what a goniometer read."""

from collections.abc import Collection, Sequence
from datetime import datetime

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import delete, select

from homereach.store import measured_sessions, statistics
from homereach.store.database import Transaction, upsert
from homereach.store.measured_sessions import MeasuredSession
from homereach.store.statistics import Topic
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.progress import GoniometerReading, Retest
from homereach.times import utc_now
from homereach_api.access import caller
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("studies", __name__)

_LEFT_OUT = Field(default=None, description="Why it cannot be used at present.")


class NewRetest(Body):
    session_ids: list[Line] = Field(min_length=2, max_length=2, description="In either order.")


class RetestAnswer(Answer):
    id: str
    first_session_id: str
    second_session_id: str
    created_at: datetime
    left_out: str | None = _LEFT_OUT


class RetestPage(Page):
    items: list[RetestAnswer]


class NewReading(Body):
    range_deg: float = Field(ge=0, le=360, strict=True, description="End minus start position.")


class Reading(Answer):
    session_id: str
    range_deg: float
    created_at: datetime
    left_out: str | None = _LEFT_OUT


class ReadingPage(Page):
    items: list[Reading]


@routes.post("/patients/<patient_id>/retests")
@routes.input(NewRetest, arg_name="body")
@routes.output(RetestAnswer, 201)
def name_retest(patient_id: str, body: NewRetest) -> RetestAnswer:
    """Name two sessions as test and retest"""
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        owners = {get_or_404(tx, ExerciseSession, each).patient_id for each in body.session_ids}
        if owners != {patient_id} or len(set(body.session_ids)) < 2:
            raise HTTPError(422, "session_ids: must be two different sessions of this patient.")
        sessions = _measured(tx, body.session_ids)
        if fault := statistics.fault_of_retest(*map(sessions.get, body.session_ids)):
            raise HTTPError(409, fault)
        pair = dict(zip(("first_session_id", "second_session_id"), sessions, strict=True))
        insert = upsert(tx, Retest).values(patient_id=patient_id, created_at=utc_now(), **pair)
        tx.execute(insert.on_conflict_do_nothing())
        statistics.mark_due(tx, caller().clinic_id, [Topic.RELIABILITY], utc_now())
        return RetestAnswer.model_validate(tx.scalars(select(Retest).filter_by(**pair)).one())


@routes.get("/patients/<patient_id>/retests")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(RetestPage)
def retests(patient_id: str, paging: Paging) -> RetestPage:
    """List a patient's retests, newest first"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        own = select(Retest).filter_by(patient_id=patient_id)
        rows, next_page = page_of(tx, own, paging, (Retest.created_at, Retest.id), True)
        items = [RetestAnswer.model_validate(row) for row in rows]
        pairs = [(item.first_session_id, item.second_session_id) for item in items]
        sessions = _measured(tx, {session_id for pair in pairs for session_id in pair})
    for item, pair in zip(items, pairs, strict=True):
        item.left_out = statistics.fault_of_retest(*map(sessions.get, pair))
    return RetestPage(items=items, next=next_page)


@routes.delete("/patients/<patient_id>/retests/<retest_id>")
@routes.output({}, 204)
def remove_retest(patient_id: str, retest_id: str) -> None:
    """Take back a retest"""
    with database().writing() as tx:
        if get_or_404(tx, Retest, retest_id).patient_id != patient_id:
            raise HTTPError(404, "There is no such retest.")
        tx.execute(delete(Retest).filter_by(id=retest_id))
        statistics.mark_due(tx, caller().clinic_id, [Topic.RELIABILITY], utc_now())


@routes.put("/sessions/<session_id>/goniometer")
@routes.input(NewReading, arg_name="body")
@routes.output(Reading)
def enter_reading(session_id: str, body: NewReading) -> Reading:
    """Enter or correct the range that a goniometer read during a session"""
    with database().writing() as tx:
        patient_id = get_or_404(tx, ExerciseSession, session_id).patient_id
        values = {"range_deg": body.range_deg, "created_at": utc_now()}
        row = {"session_id": session_id, "patient_id": patient_id, **values}
        insert = upsert(tx, GoniometerReading).values(row)
        tx.execute(insert.on_conflict_do_update(index_elements=["session_id"], set_=values))
        statistics.mark_due(tx, caller().clinic_id, [Topic.AGREEMENT], utc_now())
        return _readings(tx, [tx.get_one(GoniometerReading, session_id)])[0]


@routes.delete("/sessions/<session_id>/goniometer")
@routes.output({}, 204)
def remove_reading(session_id: str) -> None:
    """Remove a goniometer reading"""
    with database().writing() as tx:
        tx.execute(delete(GoniometerReading).filter_by(session_id=session_id))
        statistics.mark_due(tx, caller().clinic_id, [Topic.AGREEMENT], utc_now())


@routes.get("/patients/<patient_id>/goniometer-readings")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(ReadingPage)
def readings(patient_id: str, paging: Paging) -> ReadingPage:
    """List a patient's goniometer readings, newest first"""
    own = select(GoniometerReading).filter_by(patient_id=patient_id)
    by_age = (GoniometerReading.created_at, GoniometerReading.session_id)
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        rows, next_page = page_of(tx, own, paging, by_age, newest_first=True)
        return ReadingPage(items=_readings(tx, rows), next=next_page)


def _readings(tx: Transaction, rows: Sequence[GoniometerReading]) -> list[Reading]:
    sessions = _measured(tx, [row.session_id for row in rows])
    items = [Reading.model_validate(row) for row in rows]
    for item in items:
        item.left_out = statistics.fault_of_reading(sessions.get(item.session_id))
    return items


def _measured(tx: Transaction, session_ids: Collection[str]) -> dict[str, MeasuredSession]:
    """Oldest first."""
    found = measured_sessions.read(tx, ExerciseSession.id.in_(session_ids))
    return {session.id: session for session in found}
