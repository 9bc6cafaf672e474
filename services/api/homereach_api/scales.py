"""Clinical scales and pain, recorded over time."""

from datetime import UTC, datetime, timedelta
from typing import Annotated

from apiflask import APIBlueprint, HTTPError
from pydantic import AfterValidator, AwareDatetime, Field, ValidationInfo, field_validator
from sqlalchemy import select

from homereach.outcomes.days import WEEK
from homereach.outcomes.scales import SCALES, Scale
from homereach.store import harm_events, statistics, work
from homereach.store.database import Transaction
from homereach.store.statistics import Topic
from homereach.store.tables import Patient
from homereach.store.tables.scales import ScaleScore
from homereach.times import utc_now
from homereach_api.access import caller
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Page, Paging, page_of

routes = APIBlueprint("scales", __name__)

EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
CLOCKS_DIFFER_BY = timedelta(minutes=10)
# Scores come in bunches, and one pass over the clinic can serve a bunch.
STATISTICS_WAIT = timedelta(minutes=5)


def in_the_past(at: datetime) -> datetime:
    if not EARLIEST <= at <= utc_now() + CLOCKS_DIFFER_BY:
        raise ValueError(f"must lie between the year {EARLIEST.year} and now")
    return at.astimezone(UTC)


class NewScore(Body):
    scale: Scale
    score: float = Field(strict=True)
    at: Annotated[AwareDatetime, AfterValidator(in_the_past)] | None = Field(
        default=None, description="When it was assessed. If left out: now, or as it was."
    )

    @field_validator("score")
    @classmethod
    def _on_the_scale(cls, score: float, known: ValidationInfo) -> float:
        if "scale" in known.data:
            SCALES[known.data["scale"]].check(score)
        return score


class Score(Answer):
    id: str
    scale: Scale
    score: float
    at: datetime


class ScorePage(Page):
    items: list[Score]


class ScoreFilter(Paging):
    scale: Scale | None = None


class ScaleAnswer(Answer):
    id: Scale
    name: str
    greatest: int = Field(description="Every scale begins at 0.")
    whole: bool = Field(description="Whether it takes whole numbers only.")
    higher_is_better: bool


class ScalePage(Page):
    items: list[ScaleAnswer]


@routes.get("/scales")
@routes.output(ScalePage)
def catalogue() -> ScalePage:
    """List the scales that can be recorded"""
    items = [ScaleAnswer(id=scale, **vars(definition)) for scale, definition in SCALES.items()]
    return ScalePage(items=items, next=None)


@routes.post("/patients/<patient_id>/scales")
@routes.input(NewScore, arg_name="body")
@routes.output(Score, 201)
def record(patient_id: str, body: NewScore) -> Score:
    """Record a score on a scale, or of pain"""
    now = utc_now()
    row = ScaleScore(
        patient_id=patient_id, scale=body.scale, score=body.score, at=body.at or now, created_at=now
    )
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        mark_changed(tx, patient_id, {body.scale})
        tx.add(row)
        _note_pain(tx, row)
    return Score.model_validate(row)


@routes.get("/patients/<patient_id>/scales")
@routes.input(ScoreFilter, location="query", arg_name="wanted")
@routes.output(ScorePage)
def listing(patient_id: str, wanted: ScoreFilter) -> ScorePage:
    """List a patient's scores, newest first"""
    own = select(ScaleScore).filter_by(patient_id=patient_id)
    if wanted.scale:
        own = own.filter_by(scale=wanted.scale)
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        by_age = (ScaleScore.at, ScaleScore.id)
        rows, next_page = page_of(tx, own, wanted, by_age, newest_first=True)
        return ScorePage(items=[Score.model_validate(row) for row in rows], next=next_page)


@routes.put("/patients/<patient_id>/scales/<score_id>")
@routes.input(NewScore, arg_name="body")
@routes.output(Score)
def correct(patient_id: str, score_id: str, body: NewScore) -> Score:
    """Correct a score"""
    with database().writing() as tx:
        row = _own_score(tx, patient_id, score_id)
        mark_changed(tx, patient_id, {row.scale, body.scale})
        row.scale, row.score, row.at = body.scale, body.score, body.at or row.at
        _note_pain(tx, row)
    return Score.model_validate(row)


@routes.delete("/patients/<patient_id>/scales/<score_id>")
@routes.output({}, 204)
def remove(patient_id: str, score_id: str) -> None:
    """Remove a score"""
    with database().writing() as tx:
        row = _own_score(tx, patient_id, score_id)
        mark_changed(tx, patient_id, {row.scale})
        tx.delete(row)


def _note_pain(tx: Transaction, row: ScaleScore) -> None:
    """A score that staff enter for a time over a week ago is history, and no news."""
    now = utc_now()
    if row.scale == Scale.PAIN:
        harm_events.note_pain(tx, row, now, is_history=row.at < now - WEEK)


def _own_score(tx: Transaction, patient_id: str, score_id: str) -> ScaleScore:
    row = tx.get(ScaleScore, score_id, with_for_update=True) if score_id.isprintable() else None
    if row is None or row.patient_id != patient_id:
        raise HTTPError(404, "This patient has no such score.")
    return row


def mark_changed(tx: Transaction, patient_id: str, scales: set[str]) -> None:
    now, topics = utc_now(), [Topic.SCALES]
    if scales & {Scale.MAL_AMOUNT, Scale.MAL_QUALITY}:
        topics.append(Topic.DELTA)
    statistics.mark_due(tx, caller().clinic_id, topics, now + STATISTICS_WAIT)
    if Scale.PAIN in scales:
        work.mark_due(tx, work.Kind.REVIEW, [patient_id], now)
