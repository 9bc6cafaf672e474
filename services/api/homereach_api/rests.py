"""The exercises that a stop rule has put to rest, and the therapist's word that ends a rest."""

from datetime import datetime

from apiflask import APIBlueprint
from pydantic import Field
from sqlalchemy import select

from homereach.outcomes.alerts import AlertKind
from homereach.store import care, rests
from homereach.store.tables.harm import ExerciseRest
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Page, Paging, page_of

routes = APIBlueprint("rests", __name__)


class RestAnswer(Answer):
    id: str
    exercise: str | None = Field(description="Null if all exercises rest.")
    cause: AlertKind
    started_at: datetime
    until: datetime | None = Field(description="Null if it lasts until a therapist ends it.")


class RestPage(Page):
    items: list[RestAnswer]


@routes.get("/patients/<patient_id>/rests")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(RestPage)
def listing(patient_id: str, paging: Paging) -> RestPage:
    """List the exercises that rest just now"""
    own = select(ExerciseRest).filter_by(patient_id=patient_id).where(rests.is_standing(utc_now()))
    with database().reading() as tx:
        rows, next_page = page_of(tx, own, paging, (ExerciseRest.started_at, ExerciseRest.id))
        return RestPage(items=list(map(RestAnswer.model_validate, rows)), next=next_page)


@routes.delete("/rests/<rest_id>")
@routes.output({}, 204)
def end(rest_id: str) -> None:
    """Let a resting exercise go on, with its reminders"""
    now = utc_now()
    with database().writing() as tx:
        rest = get_or_404(tx, ExerciseRest, rest_id, for_update=True)
        rest.ended_at = rest.ended_at or now
        care.mark_changed(tx, [rest.patient_id], now)
