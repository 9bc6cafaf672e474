"""A patient's progress, as the workers last computed it."""

from collections import defaultdict
from datetime import date, datetime
from typing import Any, Literal

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import select

from homereach.outcomes.progress import score
from homereach.outcomes.progress.headline import Comparison, Headline
from homereach.store.tables import Patient
from homereach.store.tables.progress import ExerciseProgress
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Page

routes = APIBlueprint("progress", __name__)

MATRIX_SESSIONS = 200
ReferenceName = Literal["healthy", "other_arm"]


class ProgressHeadline(Answer):
    headline: Headline
    range_deg: float | None
    change_deg: float | None
    mdc_deg: float | None = Field(description="The greatest change that could be noise.")
    against: Literal["start", "best"] | None = Field(description="What the change is from.")
    basis: str | None
    range_of: str | None


class ProgressWeek(ProgressHeadline):
    monday: date


class ProgressScore(Answer):
    reference: ReferenceName
    made_of: score.Reference
    score: float | None = Field(description="From 0 to 2. Noise alone moves it.")
    closer: int
    equal: int
    farther: int


class Progress(ProgressHeadline):
    exercise: str
    since_start: Comparison | None
    since_best: Comparison | None
    sessions: int
    sessions_left_out: int = Field(description="Passive, doubtful, or measured in another way.")
    weeks: list[ProgressWeek]
    scores: list[ProgressScore]
    computed_at: datetime


class TotalScore(Answer):
    reference: ReferenceName
    score: float
    exercises: int = Field(description="Those that were summed; each gives at most 2.")


class ProgressPage(Page):
    items: list[Progress]
    total_scores: list[TotalScore]


class DailyRange(Answer):
    day: date
    range_deg: float


class SessionDistance(Answer):
    session_id: str
    at: datetime
    distance: float


class ScoreMatrix(Answer):
    reference: ReferenceName
    sessions: list[SessionDistance] = Field(description=f"The latest {MATRIX_SESSIONS}, in order.")
    points: list[list[int]] = Field(
        description="Each session against each earlier one: 2 closer, 1 equal, 0 farther."
    )


class ProgressDetail(Progress):
    days: list[DailyRange]
    matrices: list[ScoreMatrix]


@routes.get("/patients/<patient_id>/progress")
@routes.output(ProgressPage)
def overview(patient_id: str) -> ProgressPage:
    """Read the headline, weekly verdicts and scores of each of a patient's exercises"""
    own = select(ExerciseProgress).filter_by(patient_id=patient_id)
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        rows = tx.scalars(own.order_by(ExerciseProgress.exercise))
        items = [Progress(**_values(row)) for row in rows]
    return ProgressPage(items=items, total_scores=_totals(items), next=None)


@routes.get("/patients/<patient_id>/progress/<path:exercise>")
@routes.output(ProgressDetail)
def one(patient_id: str, exercise: str) -> ProgressDetail:
    """Read one exercise's progress, with each day's range and the score's matrix"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        row = None if "\0" in exercise else tx.get(ExerciseProgress, (patient_id, exercise))
        if row is None:
            raise HTTPError(404, "This patient has no measured session of that exercise.")
        matrices = [_matrix(name, own) for name, own in row.detail["distances"].items()]
        return ProgressDetail(**_values(row), days=row.detail["days"], matrices=matrices)


def _values(row: ExerciseProgress) -> dict[str, Any]:
    columns = "exercise", "headline", "change_deg", "mdc_deg", "computed_at"
    return row.figures | {name: getattr(row, name) for name in columns}


def _totals(items: list[Progress]) -> list[TotalScore]:
    scores = defaultdict(list)
    for each in (each for item in items for each in item.scores):
        if each.score is not None:
            scores[each.reference].append(each.score)
    return [
        TotalScore(reference=name, score=sum(own), exercises=len(own))
        for name, own in scores.items()
    ]


def _matrix(reference: ReferenceName, distances: list[dict[str, Any]]) -> ScoreMatrix:
    sessions = [SessionDistance(**each) for each in distances[-MATRIX_SESSIONS:]]
    points = score.matrix([session.distance for session in sessions])
    return ScoreMatrix(reference=reference, sessions=sessions, points=points)
