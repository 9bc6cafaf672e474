"""What the app needs when something is wrong: whom to call, and a way to tell the clinic."""

from datetime import datetime, timedelta
from uuid import UUID

from apiflask import APIBlueprint
from pydantic import AwareDatetime, Field

from homereach.outcomes import events
from homereach.outcomes.stop_rules import StopRules
from homereach.outcomes.values import ExerciseName
from homereach.store import clinic_settings, harm_events
from homereach.store.tables import Clinic, Role
from homereach.times import utc_now
from homereach_api import scales
from homereach_api.access import caller
from homereach_api.context import database
from homereach_api.shapes import Answer, Body

routes = APIBlueprint("safety", __name__)

_WHEN = "A time that cannot be right is taken for now, so that a wrong clock loses nothing."


class Safety(Answer):
    clinic_name: str
    telephone: str | None
    emergency_number: str | None
    advice: str
    stop_rules: StopRules = Field(description="The clinic's, as the plan in force changes them.")


class NewProblem(Body):
    kind: events.Problem
    at: AwareDatetime | None = Field(default=None, description=_WHEN)
    exercise: ExerciseName | None = Field(default=None, description="The one under way, if any.")


class NewStop(Body):
    session: UUID | None = None
    exercise: ExerciseName | None = None
    limit_passes: int = Field(strict=True, ge=1, le=10_000)
    lasted_s: float = Field(default=0, ge=0, le=86_400, description="The session, until the stop.")
    at: AwareDatetime = Field(description=_WHEN)


@routes.get("/patients/<patient_id>/safety")
@routes.output(Safety)
def read(patient_id: str) -> Safety:
    """Read the stop rules that hold for a patient, the clinic's advice, and whom to call"""
    with database().reading() as tx:
        settings = clinic_settings.of_clinic(tx, caller().clinic_id)
        return Safety(
            clinic_name=tx.get_one(Clinic, caller().clinic_id).name,
            telephone=settings.telephone,
            emergency_number=settings.emergency_number,
            advice=settings.advice,
            stop_rules=clinic_settings.stop_rules(tx, patient_id, utc_now()),
        )


@routes.post("/patients/<patient_id>/problems")
@routes.input(NewProblem, arg_name="body")
@routes.output({}, 204)
def report(patient_id: str, body: NewProblem) -> None:
    """Report that something is wrong. One that is sent again with its time is kept once"""
    now, by_carer = utc_now(), caller().role is Role.CARER
    stated_at = body.at or now
    event = events.of_problem(body.kind, _believed(stated_at, now), body.exercise, by_carer)
    with database().writing() as tx:
        harm_events.note_problem(tx, patient_id, event, stated_at, now)


@routes.post("/patients/<patient_id>/stops")
@routes.input(NewStop, arg_name="body")
@routes.output({}, 204)
def stop(patient_id: str, body: NewStop) -> None:
    """Report that the app ended an exercise for passing the safe limit

    The therapist then hears of it even if the stored result finds fewer passes.
    """
    now, session_id = utc_now(), str(body.session) if body.session else None
    at = _believed(body.at, now)
    started_at = at - timedelta(seconds=body.lasted_s)
    stopped = events.Stop(session_id, body.exercise, body.limit_passes, started_at, at)
    with database().writing() as tx:
        harm_events.note_stop(tx, patient_id, stopped, now)


def _believed(at: datetime, now: datetime) -> datetime:
    return at if scales.EARLIEST <= at <= now else now
