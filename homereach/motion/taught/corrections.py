"""Which way to correct, in the person's own directions."""

from enum import StrEnum

import numpy as np

from homereach.motion.body.segments import Side
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.split import Split
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats


class Correction(StrEnum):
    FORWARD = "forward"
    BACK = "back"
    UP = "up"
    DOWN = "down"
    OUT = "out"
    IN = "in"
    TURN_IN = "turn_in"
    TURN_OUT = "turn_out"
    AS_SHOWN = "as_shown"  # off the arc, in a direction that is not known

    @property
    def words(self) -> str:
        """For the patient."""
        return _WORDS[self]


_WORDS = {
    Correction.FORWARD: "Bring your arm a little further forward.",
    Correction.BACK: "Bring your arm a little further back.",
    Correction.UP: "Keep your arm a little higher.",
    Correction.DOWN: "Keep your arm a little lower.",
    Correction.OUT: "Take your arm a little further out to the side.",
    Correction.IN: "Bring your arm a little closer to your middle.",
    Correction.TURN_IN: "Roll your arm a little inwards.",
    Correction.TURN_OUT: "Roll your arm a little outwards.",
    Correction.AS_SHOWN: "Move the way you were shown.",
}


def swing_correction(
    angles: Split, row: int, wearing: Wearing, exercise: TaughtExercise
) -> Correction | None:
    if angles.swing_deg is None or angles.swing_deg[row] <= exercise.plane_tolerance_deg:
        return None
    return Correction.AS_SHOWN if angles.stray is None else _towards(-angles.stray[row], wearing)


def twist_correction(angles: Split, row: int, exercise: TaughtExercise) -> Correction | None:
    if angles.twist_deg is None or abs(angles.twist_deg[row]) <= exercise.twist_tolerance_deg:
        return None
    return Correction.TURN_OUT if angles.twist_deg[row] > 0 else Correction.TURN_IN


def _towards(way: Floats, wearing: Wearing) -> Correction:
    up = float(way @ wearing.start_up)
    shares = {Correction.UP: up, Correction.DOWN: -up}
    if wearing.forward is None:
        shares[Correction.AS_SHOWN] = float(np.linalg.norm(np.cross(way, wearing.start_up)))
    else:
        forward = float(way @ wearing.forward)
        right = float(way @ np.cross(wearing.forward, wearing.start_up))
        out = -right if wearing.side is Side.LEFT else right
        shares |= {Correction.FORWARD: forward, Correction.BACK: -forward}
        shares |= {Correction.OUT: out, Correction.IN: -out}
    return max(shares, key=shares.__getitem__)
