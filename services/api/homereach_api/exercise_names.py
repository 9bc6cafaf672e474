"""Every name of an exercise that the platform gives a meaning to."""

from typing import Literal

from apiflask import APIBlueprint

from homereach.learn.model import for_clinic, installed
from homereach.motion.catalogue import GLOVE_EXERCISES, MOTIONS
from homereach.motion.reaching.results import Task
from homereach_api.access import caller
from homereach_api.context import settings
from homereach_api.shapes import Answer, Page

routes = APIBlueprint("exercise_names", __name__)

Kind = Literal["motion", "reaching", "glove", "recognised"]


class ExerciseName(Answer):
    id: str
    kind: Kind


class ExerciseNamePage(Page):
    items: list[ExerciseName]


@routes.get("/exercise-names")
@routes.output(ExerciseNamePage)
def exercise_names() -> ExerciseNamePage:
    """List the names to choose from for a plan, a goal or a label; any other is allowed too"""
    models = for_clinic(installed(settings().models_dir), caller().clinic_id)
    names: dict[Kind, list[str]] = {
        "motion": list(MOTIONS),
        "reaching": list(Task),
        "glove": list(GLOVE_EXERCISES),
        "recognised": [name for model in models for name in model.card.exercises],
    }
    found: dict[str, ExerciseName] = {}
    for kind, own in names.items():
        for name in own:
            found.setdefault(name, ExerciseName(id=name, kind=kind))
    return ExerciseNamePage(items=list(found.values()), next=None)
