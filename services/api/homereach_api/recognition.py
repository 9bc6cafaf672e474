"""The models that name exercises, and the sessions that new ones can be trained on."""

from datetime import datetime
from typing import Any

from apiflask import APIBlueprint
from pydantic import Field
from sqlalchemy import select

from homereach.learn.model import Scores, for_clinic, installed
from homereach.learn.windows import Layout
from homereach.store.tables import ExerciseSession, Patient, SessionStatus
from homereach.store.tables.marks import SessionMark
from homereach.store.tables.sessions import NamedBy
from homereach_api.access import caller
from homereach_api.context import database, settings
from homereach_api.shapes import Answer, Page, Paging, page_of

routes = APIBlueprint("recognition", __name__)


class ModelCard(Answer):
    id: str = Field(description="Name and version, as each result gives it.")
    name: str
    version: str
    trained_at: datetime
    layout: Layout = Field(description="The kit that it is for.")
    window_s: float
    exercises: list[str]
    judges_proper: bool
    trained_on: dict[str, Any]
    scores: Scores | None
    may_name: bool = Field(description="Otherwise it only suggests: its answer stays `unsure`.")
    sizes_bytes: dict[str, int]


class ModelPage(Page):
    items: list[ModelCard]


class LabelledSession(Answer):
    id: str
    patient_id: str
    clinic_id: str
    simulated: bool
    exercise: str
    side: str
    proper: bool | None


class LabelledPage(Page):
    items: list[LabelledSession]


@routes.get("/models")
@routes.output(ModelPage)
def models() -> ModelPage:
    """List the models that name exercises, in the order in which they are tried"""
    own = for_clinic(installed(settings().models_dir), caller().clinic_id)
    return ModelPage(items=[ModelCard.model_validate(each.summary()) for each in own], next=None)


@routes.get("/labelled-sessions")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(LabelledPage)
def labelled(paging: Paging) -> LabelledPage:
    """List the sessions that a model may be trained on, oldest first

    Each has a label; or a name from its device, and a mark of whether it was done properly.
    """
    session, mark = ExerciseSession, SessionMark
    vouched = mark.label.is_not(None) | (
        mark.proper.is_not(None) & (session.named_by == NamedBy.DEVICE)
    )
    query = select(session).join(mark, mark.session_id == session.id)
    query = query.where(vouched, ~mark.discarded, session.status == SessionStatus.ANALYSED)
    with database().reading() as tx:
        rows, next_page = page_of(tx, query, paging, (session.started_at, session.id))
        about = select(mark.session_id, mark.proper, Patient).join(Patient)
        about = about.where(mark.session_id.in_([row.id for row in rows]))
        known = {session_id: (proper, patient) for session_id, proper, patient in tx.execute(about)}
        return LabelledPage(items=[_labelled(row, *known[row.id]) for row in rows], next=next_page)


def _labelled(session: ExerciseSession, proper: bool | None, patient: Patient) -> LabelledSession:
    return LabelledSession(
        id=session.id,
        patient_id=patient.id,
        clinic_id=patient.clinic_id,
        simulated=patient.simulated,
        exercise=str(session.exercise),
        side=session.side if session.side in ("left", "right") else patient.affected_side,
        proper=proper,
    )
