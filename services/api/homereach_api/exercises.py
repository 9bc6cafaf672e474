"""The catalogue of motions, and exercises that are taught by showing."""

from datetime import datetime
from typing import Any, Literal, Self

from apiflask import APIBlueprint, HTTPError
from pydantic import Field, model_validator
from sqlalchemy import select

from homereach.errors import HomereachError
from homereach.motion.catalogue import GLOVE_EXERCISES, MOTIONS
from homereach.motion.taught import TaughtExercise
from homereach.motion.taught.definition import Arc
from homereach.protocol.packet import SENSORS
from homereach.store import work
from homereach.store.tables import ExerciseSession, Patient, ShownExercise
from homereach.store.tables.exercises import UsualRange
from homereach.times import utc_now
from homereach_api.access import caller
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("exercises", __name__)

_ANY_EXERCISE = TaughtExercise("any", Arc(90, (1, 0, 0), (0, 1, 0)))


class Motion(Answer):
    id: str = Field(description="As a session's `exercise`, it has this angle measured.")
    name: str
    angle: str
    sign: int
    usual_range_deg: float = Field(description="A textbook value or the clinic's own; no goal.")
    sensors: list[str]
    start: str


class MotionPage(Page):
    items: list[Motion]


class GloveExercise(Answer):
    id: str = Field(description="For a plan, and as a session's `exercise`.")
    name: str
    start: str
    movement: str


class GloveExercisePage(Page):
    items: list[GloveExercise]


class NewUsualRange(Body):
    usual_range_deg: float = Field(gt=0, le=270)


class Prescription(Body):
    """What is left out is taken from the showing, or has its default."""

    range_deg: float | None = None
    repetitions: int | None = Field(default=None, description="In each set.")
    sets: int | None = None
    target_hold_s: float | None = None
    start_hold_s: float | None = None
    range_tolerance_percent: float | None = None
    safe_limit_percent: float | None = None
    plane_tolerance_deg: float | None = None
    twist_tolerance_deg: float | None = None


class HeldPoses(Body):
    """When each had been held still for a second: the `at_s` of the live feedback."""

    start_s: float = Field(ge=0, le=7200)
    target_s: float = Field(ge=0, le=7200)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.target_s <= self.start_s:
            raise ValueError("the target must be held after the start")
        return self


class Lesson(Prescription):
    name: Line = Field(max_length=60, description="Sessions with this `exercise` are judged by it.")
    session_id: Line = Field(description="The session in which it was shown.")
    sensor: str | None = Field(default=None, description="By default, the one that moved most.")
    reference_sensor: Literal["trunk"] | None = None
    held: HeldPoses | None = Field(default=None, description="In place of whole repetitions.")


class Exercise(Answer):
    id: str
    name: str
    status: Literal["learning", "ready", "failed"]
    problem: str | None
    session_id: str
    shown_at: datetime
    definition: dict[str, Any] | None = Field(description="The arc, and the whole prescription.")


class ExercisePage(Page):
    items: list[Exercise]


@routes.get("/motions")
@routes.output(MotionPage)
def motions() -> MotionPage:
    """List the motions of the arm, with their usual ranges"""
    with database().reading() as tx:
        rows = tx.scalars(select(UsualRange).filter_by(clinic_id=caller().clinic_id))
        own = {row.motion: row.range_deg for row in rows}
    items = [Motion.model_validate(motion) for motion in MOTIONS.values()]
    for item in items:
        item.usual_range_deg = own.get(item.id, item.usual_range_deg)
    return MotionPage(items=items, next=None)


@routes.get("/glove-exercises")
@routes.output(GloveExercisePage)
def glove_exercises() -> GloveExercisePage:
    """List the exercises of the glove"""
    items = [GloveExercise.model_validate(each) for each in GLOVE_EXERCISES.values()]
    return GloveExercisePage(items=items, next=None)


@routes.put("/motions/<motion_id>")
@routes.input(NewUsualRange, arg_name="body")
@routes.output(Motion)
def set_usual_range(motion_id: str, body: NewUsualRange) -> Motion:
    """Set the clinic's own usual range for a motion"""
    if motion_id not in MOTIONS:
        raise HTTPError(404, "There is no such motion.")
    with database().writing() as tx:
        key = {"clinic_id": caller().clinic_id, "motion": motion_id}
        tx.merge(UsualRange(**key, range_deg=body.usual_range_deg))
    return Motion.model_validate(MOTIONS[motion_id]).model_copy(update=body.model_dump())


@routes.post("/patients/<patient_id>/exercises")
@routes.input(Lesson, arg_name="body")
@routes.output(Exercise, 202)
def teach(patient_id: str, body: Lesson) -> Exercise:
    """Teach an exercise from a session in which it was shown

    It judges the sessions of that name from that session on, until the name is taught again.
    """
    _check(body)
    given = body.model_dump(exclude={"name", "session_id"}, exclude_none=True)
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        session = get_or_404(tx, ExerciseSession, body.session_id)
        if session.patient_id != patient_id:
            raise HTTPError(422, "session_id: that session is another patient's.")
        shown = ShownExercise(
            patient_id=patient_id,
            name=body.name,
            session_id=session.id,
            shown_at=session.started_at,
            created_at=utc_now(),
            prescription=given,
        )
        tx.add(shown)
        tx.flush()
        work.mark_due(tx, work.Kind.TEACH, [shown.id], shown.created_at)
        return _answer(shown)


@routes.get("/patients/<patient_id>/exercises")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(ExercisePage)
def taught(patient_id: str, paging: Paging) -> ExercisePage:
    """List the exercises taught to a patient, newest first"""
    own = select(ShownExercise).filter_by(patient_id=patient_id)
    by_age = (ShownExercise.created_at, ShownExercise.id)
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        rows, next_page = page_of(tx, own, paging, by_age, newest_first=True)
    return ExercisePage(items=list(map(_answer, rows)), next=next_page)


def _check(lesson: Lesson) -> None:
    if lesson.sensor not in (None, *SENSORS):
        raise HTTPError(422, f"sensor: must be one of {', '.join(SENSORS)}")
    try:
        numbers = lesson.model_dump(include=set(Prescription.model_fields), exclude_none=True)
        _ANY_EXERCISE.prescribe(**numbers)
    except HomereachError as error:
        raise HTTPError(422, str(error)) from None


def _answer(shown: ShownExercise) -> Exercise:
    status = "ready" if shown.definition else "failed" if shown.problem else "learning"
    fields = {name: getattr(shown, name) for name in Exercise.model_fields if name != "status"}
    return Exercise.model_validate(fields | {"status": status})
