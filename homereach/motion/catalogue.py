"""The sixteen motions of the arm that a therapist assesses, and the six exercises of the glove."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal

from homereach.motion.body.segments import FOREARM, HAND, UPPER_ARM


@dataclass(frozen=True)
class JointMotion:
    id: str
    name: str
    angle: str  # a key of `JointAngles.angles_deg`
    sign: Literal[1, -1]  # `sign * angle` grows with the motion
    usual_range_deg: float  # from the neutral position; a textbook value, and not a goal
    sensors: tuple[str, ...]  # needed; for the shoulder, one on the trunk is better still
    start: str  # the position that it is done from

    @property
    def starts_hanging(self) -> bool:
        return self.start == _HANGING

    @property
    def is_level(self) -> bool:
        """Whether it turns about the vertical."""
        return self.start == _LEVEL or (self.start == _THUMB_UP and self.angle == _ROTATION)


_WRIST, _ELBOW, _SHOULDER = (FOREARM, HAND), (UPPER_ARM, FOREARM), (UPPER_ARM,)
_PALM_DOWN = "forearm supported, palm down"
_THUMB_UP = "elbow at the side and bent to 90°, thumb up"
_HANGING = "arm hanging"
_LEVEL = "arm out to the side at shoulder height"
_RAISED = "upper arm out to the side at shoulder height, elbow bent to 90°, forearm level"
_HORIZONTAL, _ROTATION = "shoulder_horizontal_abduction", "shoulder_rotation"

_ROWS: tuple[tuple[str, str, Literal[1, -1], float, tuple[str, ...], str], ...] = (
    ("wrist_flexion", "wrist_flexion", 1, 80, _WRIST, _PALM_DOWN),
    ("wrist_extension", "wrist_flexion", -1, 70, _WRIST, _PALM_DOWN),
    ("wrist_radial_deviation", "wrist_deviation", -1, 20, _WRIST, _PALM_DOWN),
    ("wrist_ulnar_deviation", "wrist_deviation", 1, 30, _WRIST, _PALM_DOWN),
    ("forearm_pronation", "forearm_pronation", 1, 80, _ELBOW, _THUMB_UP),
    ("forearm_supination", "forearm_pronation", -1, 80, _ELBOW, _THUMB_UP),
    ("elbow_flexion", "elbow_flexion", 1, 150, _ELBOW, _HANGING),
    ("shoulder_flexion", "shoulder_flexion", 1, 180, _SHOULDER, _HANGING),
    ("shoulder_extension", "shoulder_flexion", -1, 60, _SHOULDER, _HANGING),
    ("shoulder_abduction", "shoulder_abduction", 1, 180, _SHOULDER, _HANGING),
    ("shoulder_horizontal_abduction", _HORIZONTAL, 1, 45, _SHOULDER, _LEVEL),
    ("shoulder_horizontal_adduction", _HORIZONTAL, -1, 135, _SHOULDER, _LEVEL),
    ("shoulder_external_rotation", _ROTATION, -1, 90, _SHOULDER, _THUMB_UP),
    ("shoulder_internal_rotation", _ROTATION, 1, 70, _SHOULDER, _THUMB_UP),
    ("shoulder_external_rotation_raised", _ROTATION, -1, 90, _SHOULDER, _RAISED),
    ("shoulder_internal_rotation_raised", _ROTATION, 1, 70, _SHOULDER, _RAISED),
)


def _name(motion_id: str) -> str:
    return motion_id.replace("_raised", ", arm raised").replace("_", " ").capitalize()


MOTIONS: Mapping[str, JointMotion] = MappingProxyType(
    {row[0]: JointMotion(row[0], _name(row[0]), *row[1:]) for row in _ROWS}
)


@dataclass(frozen=True)
class GloveExercise:
    """Done seated at a table, with the good hand moving the weak one (Zubrycki et al. 2022)."""

    id: str
    name: str
    start: str
    movement: str


_FINGERS_HELD = "forearm and hand flat on the table, the good hand holding the fingers"
_GLOVE_ROWS = (
    GloveExercise(
        "glove_basket",
        "Basket",
        "elbows on the table, forearms side by side, fingers interlaced",
        "tip both hands over to one side, and then to the other",
    ),
    GloveExercise(
        "glove_wrist_flexion_extension",
        "Wrist flexion and extension",
        "forearm on the table with the hand over the edge, supported under the fingers",
        "lower the hand from the wrist, then raise it",
    ),
    GloveExercise(
        "glove_wrist_and_finger_extension",
        "Wrist and finger extension",
        _FINGERS_HELD,
        "gently draw the fingers and the wrist backwards, then let them lie flat again",
    ),
    GloveExercise(
        "glove_rolling",
        "Rolling",
        "elbows on the table, the good hand holding the weak arm just above the wrist",
        "roll the forearm until the back of the hand meets the table, then roll the palm down",
    ),
    GloveExercise(
        "glove_hand_up_down",
        "Hand up and down",
        "elbows on the table, the hands folded together",
        "bring the hands towards the face, then lower them by straightening the elbows",
    ),
    GloveExercise(
        "glove_kneading",
        "Kneading",
        _FINGERS_HELD,
        "lift the wrist while the fingers curl, then lower it while they open right out",
    ),
)
GLOVE_EXERCISES: Mapping[str, GloveExercise] = MappingProxyType({e.id: e for e in _GLOVE_ROWS})
