"""The patient's own word on pain and effort."""

from typing import Annotated, Literal

from apiflask import APIBlueprint
from pydantic import AfterValidator, AwareDatetime, Field
from sqlalchemy import select

from homereach.outcomes.values import ExerciseName
from homereach.store import harm_events
from homereach.store.tables import Patient
from homereach.store.tables.scales import ScaleScore
from homereach.times import utc_now
from homereach_api import scales
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Body

routes = APIBlueprint("ratings", __name__)


class Rating(Body):
    scale: Literal["pain", "effort"]
    score: int = Field(strict=True, ge=0, le=10)
    at: Annotated[AwareDatetime, AfterValidator(scales.in_the_past)]
    exercise: ExerciseName | None = Field(default=None, description="The one that it is about.")


@routes.post("/patients/<patient_id>/ratings")
@routes.input(Rating, arg_name="body")
@routes.output({}, 204)
def rate(patient_id: str, body: Rating) -> None:
    """Rate pain or effort after an exercise. One that is sent again is kept once"""
    now = utc_now()
    key = {"patient_id": patient_id, "scale": body.scale, "at": body.at}
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id, for_update=True)
        if tx.scalar(select(ScaleScore.id).filter_by(**key)):
            return
        scales.mark_changed(tx, patient_id, {body.scale})
        tx.add(score := ScaleScore(**key, score=body.score, created_at=now))
        if body.scale == "pain":
            harm_events.note_pain(tx, score, now, exercise=body.exercise, rated_in_app=True)
