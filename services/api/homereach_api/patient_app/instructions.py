"""How a planned exercise is explained to the patient."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field

from homereach import texts
from homereach.motion.body.segments import FOREARM, HAND, UPPER_ARM
from homereach.motion.catalogue import GLOVE_EXERCISES, MOTIONS
from homereach.motion.taught import untaught
from homereach.outcomes.plans import PlannedExercise
from homereach_api.shapes import Answer

USUAL_TIME_LIMIT_S = 20 * 60
_LIMB = (UPPER_ARM, FOREARM, HAND)


class Instruction(Answer):
    exercise: str
    name: str
    start: str
    movement: str
    on_table: bool | None = Field(description="Null where only the therapist knows.")
    picture: str = Field(description="The app's animation.")
    sets: int
    repetitions: int
    time_limit_s: float
    sensor: str = Field(description="Where a phone is strapped on.")
    is_taught: bool
    is_due: bool = Field(description="Whether the round that is due asks for it.")
    done_reps: int = Field(description="Today.")
    hurt_today: bool = False
    resting: Literal["next_day", "therapist"] | None = Field(
        default=None, description="Until when a stop rule has put it to rest."
    )


def of(
    planned: PlannedExercise, taught: Mapping[str, Any] | None, is_due: bool, done_reps: int
) -> Instruction:
    name, catalogue = planned.exercise, texts.catalogue(texts.FALLBACK)
    how = catalogue["instructions"].get(name, catalogue["instructions"]["other"])
    title = catalogue["exercises"].get(name, name.replace("_", " "))
    if glove := GLOVE_EXERCISES.get(name):
        start, movement = (f"{_capital(each)}." for each in (glove.start, glove.movement))
        how = {"start": start, "movement": movement, "on_table": True, "picture": "wrist"}
    if named := glove or MOTIONS.get(name):
        title = named.name
    limit_s = planned.time_limit_min and 60 * planned.time_limit_min

    return Instruction(
        exercise=name,
        name=_capital(title),
        **{"on_table": None} | how,
        sets=planned.sets,
        repetitions=planned.repetitions,
        time_limit_s=limit_s or planned.duration_s or USUAL_TIME_LIMIT_S,
        sensor=taught["sensor"]
        if taught
        else HAND
        if glove
        else untaught.moving_sensor(name, _LIMB),
        is_taught=taught is not None,
        is_due=is_due,
        done_reps=done_reps,
    )


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]
