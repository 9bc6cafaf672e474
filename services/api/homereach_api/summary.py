"""What a carer may know of a patient: effort, stars and goals, but no measure or verdict."""

from datetime import datetime

from apiflask import APIBlueprint
from pydantic import Field
from sqlalchemy import func, select

from homereach.outcomes.goals import GoalKind
from homereach.store import care, measured_sessions
from homereach.store.arm_use import wearers
from homereach.store.tables import ExerciseSession, Patient, User
from homereach.times import utc_now
from homereach_api.context import database, get_or_404
from homereach_api.plans import DayKept, days_kept
from homereach_api.shapes import Answer

routes = APIBlueprint("summary", __name__)

DAYS = 7


class PersonalGoal(Answer):
    text: str
    reached: bool


class Effort(Answer):
    started_at: datetime
    stars: int | None = Field(description="Up to 5; null where none could be given.")


class Summary(Answer):
    patient_id: str
    name: str
    simulated: bool
    time_zone: str
    therapist_name: str | None
    last_session_at: datetime | None
    daily_goal_reps: int | None
    days: list[DayKept] = Field(description=f"The last {DAYS}, ending with today.")
    sessions: list[Effort] = Field(description="Of those days, newest first.")
    personal_goals: list[PersonalGoal]


@routes.get("/patients/<patient_id>/summary")
@routes.output(Summary)
def summary(patient_id: str) -> Summary:
    """Read a patient's week of exercise and their own goals"""
    latest = select(func.max(ExerciseSession.started_at)).filter_by(patient_id=patient_id)
    with database().reading() as tx:
        patient = get_or_404(tx, Patient, patient_id)
        goals = care.goals(tx, [patient_id])[patient_id]
        midnight = (
            wearers.read(tx, [patient_id])[patient_id].today(utc_now()).plus(1 - DAYS).span[0]
        )
        own = ExerciseSession.patient_id == patient_id
        sessions = measured_sessions.read(tx, own, ExerciseSession.started_at >= midnight)
        return Summary(
            patient_id=patient_id,
            name=patient.name,
            simulated=patient.simulated,
            time_zone=patient.time_zone,
            therapist_name=tx.scalar(select(User.display_name).filter_by(id=patient.therapist_id)),
            last_session_at=tx.scalar(latest),
            daily_goal_reps=care.daily_reps(goals),
            days=days_kept(tx, patient_id, DAYS),
            sessions=[
                Effort(started_at=each.started_at, stars=each.figures.get("stars"))
                for each in reversed(sessions)
            ],
            personal_goals=[
                PersonalGoal(text=goal.subject or "", reached=goal.reached_at is not None)
                for goal in goals
                if goal.kind == GoalKind.PERSONAL
            ],
        )
