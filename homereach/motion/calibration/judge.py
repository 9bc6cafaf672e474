"""How good a calibration is, and what to tell the patient about it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from homereach.motion.body.geometry import angle_deg
from homereach.motion.body.segments import (
    FOREARM,
    GIRDLE,
    HAND,
    MOVERS,
    TRUNK,
    UPPER_ARM,
    Movement,
    Pose,
    in_words,
)
from homereach.motion.calibration.fit import Fit
from homereach.motion.calibration.result import Quality, Verdict
from homereach.motion.calibration.takes import Take, Takes, turning

_HOW = {
    Movement.TRUNK_FLEXION: "lean forward and sit up again",
    Movement.SHOULDER_FLEXION: "lift your arm straight in front of you and lower it",
    Movement.ELBOW_FLEXION: "bend your elbow towards your shoulder and lower your hand",
    Movement.FOREARM_PRONATION: "turn your palm up and down with your elbow bent",
    Movement.WRIST_FLEXION: "move your hand up and down at the wrist with your palm down",
}
_SHOWS_FACING = {
    TRUNK: Movement.TRUNK_FLEXION,
    GIRDLE: Movement.TRUNK_FLEXION,
    UPPER_ARM: Movement.SHOULDER_FLEXION,
    FOREARM: Movement.ELBOW_FLEXION,
    HAND: Movement.WRIST_FLEXION,
}
_LEAST_RANGE_DEG = 15
_LEAST_PURITY = 0.8
_LEAST_APART_DEG = 50  # between two axes that anatomy has at right angles
# Beyond this, the arm was more likely raised sideways than turned so far.
_LARGEST_RESTING_ROTATION_RAD = np.radians(65)
_FURTHER = "a little further if you can"
_ONLY_THAT = "keeping the rest of your arm as it is"


def sound_takes(takes: Takes, pose: Pose | None) -> tuple[Takes, dict[Movement, str]]:
    """Without the movements that would mislead; and for each of those, what to do differently."""
    faults = {
        movement: fault
        for movement, take in takes.movements.items()
        if (fault := _fault(movement, take, takes, pose))
    }
    sound = {name: take for name, take in takes.movements.items() if name not in faults}
    pair = (Movement.ELBOW_FLEXION, Movement.FOREARM_PRONATION)
    if all(FOREARM in sound.get(name, {}) for name in pair):
        bending, twisting = (turning(sound[name][FOREARM]).axis for name in pair)
        if not _are_apart(angle_deg(bending, twisting)):
            # They were one and the same movement, and the hanging forearm tells which.
            wrong = pair[_are_apart(angle_deg(bending, takes.up(FOREARM)))]
            faults[wrong] = _ONLY_THAT
            del sound[wrong]
    return replace(takes, movements=sound), faults


def judge(
    takes: Takes, fit: Fit, faults: Mapping[Movement, str], *, pose_is_known: bool
) -> Quality:
    wanted = dict(faults)
    essential = not pose_is_known
    for sensor in takes.pose:
        if sensor not in fit.long or fit.outward.get(sensor) is None:
            wanted.setdefault(_SHOWS_FACING[sensor], "")
            essential |= sensor not in (TRUNK, GIRDLE)
    if abs(fit.resting_rotation_rad) > _LARGEST_RESTING_ROTATION_RAD:
        wanted[Movement.SHOULDER_FLEXION] = "with your thumb up and not out to the side"
        essential = True
    lacks_twist = FOREARM in takes.pose and Movement.FOREARM_PRONATION not in takes.movements
    if lacks_twist or not pose_is_known:
        wanted.setdefault(Movement.FOREARM_PRONATION, "")
    advice = tuple(_request(name, wanted[name]) for name in Movement if name in wanted)
    return Quality(Verdict.REDO if essential else Verdict.FAIR if advice else Verdict.GOOD, advice)


def _fault(movement: Movement, take: Take, takes: Takes, pose: Pose | None) -> str | None:
    mover = MOVERS[movement]
    if mover not in takes.pose:
        return None  # the sensors further out were carried along, and may still learn from it
    if mover not in take:
        return f"once the {in_words(mover)} sensor is switched on"
    turn = turning(take[mover])
    if turn.range_deg < _LEAST_RANGE_DEG:
        return _FURTHER
    if turn.purity < _LEAST_PURITY:
        return "along the same path each time"
    upright = mover in (TRUNK, UPPER_ARM) or pose is Pose.HANGING
    is_twist = not _are_apart(angle_deg(turn.axis, takes.up(mover)))
    if upright and is_twist != (movement is Movement.FOREARM_PRONATION):
        return _ONLY_THAT
    return None


def _are_apart(between_deg: float) -> bool:
    return _LEAST_APART_DEG < between_deg < 180 - _LEAST_APART_DEG


def _request(movement: Movement, manner: str) -> str:
    return f"Please {_HOW[movement]}, three times{manner and ', '}{manner}."
