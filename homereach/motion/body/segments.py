"""The names of the places, poses and movements. Light enough for the command line to import."""

from enum import StrEnum

TRUNK, GIRDLE, UPPER_ARM, FOREARM, HAND = "trunk", "shoulder", "upper_arm", "forearm", "hand"
SEGMENTS = (TRUNK, GIRDLE, UPPER_ARM, FOREARM, HAND)
PARENTS = {GIRDLE: TRUNK, UPPER_ARM: TRUNK, FOREARM: UPPER_ARM, HAND: FOREARM}
# Of a typical adult. They serve for drawing and as first guesses; no angle scales with them.
LENGTHS_M = {TRUNK: 0.50, GIRDLE: 0.18, UPPER_ARM: 0.30, FOREARM: 0.26, HAND: 0.18}


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"


class Pose(StrEnum):
    HANGING = "hanging"  # the palm to the thigh
    SEATED = "seated"  # the elbow at the side, the forearm on a table, the palm down


class Movement(StrEnum):
    TRUNK_FLEXION = "trunk_flexion"
    SHOULDER_FLEXION = "shoulder_flexion"
    ELBOW_FLEXION = "elbow_flexion"
    FOREARM_PRONATION = "forearm_pronation"
    WRIST_FLEXION = "wrist_flexion"


MOVERS = {
    Movement.TRUNK_FLEXION: TRUNK,
    Movement.SHOULDER_FLEXION: UPPER_ARM,
    Movement.ELBOW_FLEXION: FOREARM,
    Movement.FOREARM_PRONATION: FOREARM,
    Movement.WRIST_FLEXION: HAND,
}


def in_words(segment: str) -> str:
    return "chest" if segment == TRUNK else segment.replace("_", " ")
