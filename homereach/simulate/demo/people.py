"""Demo data: nobody here exists."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from homereach.motion.catalogue import GLOVE_EXERCISES
from homereach.simulate.demo import movements
from homereach.simulate.demo.enrolment import Person

Body = Mapping[str, Any]

WEEKS = 5
_ANY_HOUR = {
    "behind_from": "00:00",
    "behind_until": "23:59:59",
    "quiet_from": "00:00",
    "quiet_until": "00:00",
}
_SHOULDER = ("shoulder_abduction", "shoulder_flexion", "shoulder_external_rotation")


@dataclass(frozen=True)
class Story:
    person: Person
    movement: movements.Movement
    plan: Body | None = None
    goals: Sequence[Body] = ()
    scales: Sequence[tuple[int, str, float]] = ()  # days ago, scale, score
    preferences: Body = field(default_factory=dict)
    taught: str | None = None  # the name under which the first session is taught
    goniometer_deg: float | None = None  # of the first session, which the second retests
    shows_other_arm: bool = False  # once, as the reference of the progress score
    kit: str = "arm"
    enrolled_from: int = 0  # so many of the first sessions adapt recognition to the patient
    days: Sequence[int] = (1, 2, 4, 5)
    stopped_days_ago: int = 0
    exercises: Literal["all the time", "when reminded", "no more"] = "when reminded"


def _plan(*exercises: str, draw: int | None = None, **terms: float) -> Body:
    planned = [{"exercise": name, **terms} for name in exercises]
    return {"exercises": planned, "days": Story.days, "draw": draw}


def _range(exercise: str, target: float, **terms: object) -> Body:
    return {"kind": "range", "exercise": exercise, "target": target, **terms}


def _reps(target: int) -> Body:
    return {"kind": "repetitions", "target": target}


def _wish(text: str) -> Body:
    return {"kind": "personal", "text": text}


STORIES = (
    # Streams real recordings all day, which the model names.
    Story(
        Person("Ada Demo", "right", "Europe/Amsterdam"),
        movements.unnamed(movements.recorded(1, *_SHOULDER, "trapezius_row", "bent_over_row")),
        goals=[_reps(20), _wish("Hang out the washing")],
        exercises="all the time",
    ),
    # Draws from a pool, and now and then does another exercise than he started.
    Story(
        Person("Ben Demo", "left", "America/Toronto"),
        movements.mistaking(
            movements.recorded(2, *_SHOULDER), movements.recorded(2, "pendulum"), every=6
        ),
        _plan(*_SHOULDER, draw=1, repetitions=20),
        preferences={"tone": "direct"},
        exercises="all the time",
    ),
    # Is behind on the day's goal until reminded.
    Story(
        Person("Cleo Demo", "right", "Europe/London"),
        movements.recorded(3, "shoulder_abduction"),
        goals=[_reps(80)],
        preferences=_ANY_HOUR,
    ),
    # Has given up.
    Story(
        Person("Dev Demo", "left", "Asia/Kolkata"),
        movements.recorded(4, "shoulder_abduction"),
        _plan("shoulder_abduction", repetitions=20),
        stopped_days_ago=9,
        exercises="no more",
    ),
    # Improves, and a step up waits for approval.
    Story(
        Person("Eli Demo", "right", "Europe/Berlin"),
        movements.elbow_bends(70, 115),
        _plan("elbow_flexion", safe_limit_deg=140),
        [_range("elbow_flexion", 100), _wish("Shave with my right hand")],
        scales=[(34, "fma_ue", 31), (6, "fma_ue", 42)],
        preferences={"tone": "cheerful"},
        shows_other_arm=True,
    ),
    # Declines, with growing pain.
    Story(
        Person("Fay Demo", "left", "America/Chicago"),
        movements.lifts(125, 85),
        _plan("shoulder_flexion"),
        [_range("shoulder_flexion", 120)],
        scales=[(30, "pain", 2), (12, "pain", 4), (1, "pain", 7)],
        goniometer_deg=120,
    ),
    # Overdoes an exercise that was taught after a tendon repair.
    Story(
        Person("Gus Demo", "right", "Australia/Sydney"),
        movements.held_raises("Raise and hold", 60, overdone_from=0.8),
        _plan("Raise and hold", repetitions=6, target_hold_s=2, safe_limit_deg=68),
        taught="Raise and hold",
    ),
    # Reaches more and more with the trunk.
    Story(
        Person("Hana Demo", "left", "Asia/Tokyo"),
        movements.drinks(last_lean_deg=22),
        _plan("drinking", repetitions=4),
        [_wish("Drink tea without help")],
    ),
    # Has a faulty sensor.
    Story(
        Person("Ivo Demo", "right", "Europe/Zagreb"),
        movements.with_dropouts(movements.lifts(90, 95), from_progress=0.75),
        _plan("shoulder_flexion"),
        goniometer_deg=95,
    ),
    # Is steady, at the aim.
    Story(
        Person("Jo Demo", "left", "Africa/Nairobi"),
        movements.lifts(150, 152),
        _plan("shoulder_flexion"),
        [_range("shoulder_flexion", 145, aim=145)],
        scales=[(33, "arat", 51), (5, "arat", 52)],
        goniometer_deg=145,
    ),
    # Was enrolled with a glove, and earns more and more stars.
    Story(
        Person("Kim Demo", "right", "Europe/Warsaw"),
        movements.unnamed(movements.gloved(*GLOVE_EXERCISES), from_number=len(GLOVE_EXERCISES)),
        _plan(*GLOVE_EXERCISES, draw=1, repetitions=10, duration_s=60),
        kit="glove",
        enrolled_from=len(GLOVE_EXERCISES),
    ),
)
