"""Postures, and scripts that lead from one to the next."""

from dataclasses import dataclass, replace

TRANSITION_S = 1.5


@dataclass(frozen=True)
class Posture:
    """Joint angles in degrees. All zeros is upright, the arm hanging, the palm to the thigh."""

    trunk_turn: float = 0.0  # of the whole person, away from the side of the arm
    trunk_flexion: float = 0.0
    shoulder_girdle_elevation: float = 0.0
    shoulder_flexion: float = 0.0  # with abduction, the two parts of one swing of the humerus
    shoulder_abduction: float = 0.0
    shoulder_horizontal_abduction: float = 0.0  # turns the direction of that swing outwards
    shoulder_rotation: float = 0.0  # internal
    elbow_flexion: float = 0.0
    forearm_pronation: float = 0.0
    wrist_flexion: float = 0.0
    wrist_deviation: float = 0.0  # ulnar

    def but(self, **angles_deg: float) -> "Posture":
        return replace(self, **angles_deg)


HANGING = Posture()
# The elbow at the side and the forearm straight ahead on a table, the palm down.
SEATED = Posture(elbow_flexion=90, forearm_pronation=80)


@dataclass(frozen=True)
class Step:
    """A smooth move to a posture, or a hold if the arm is there already."""

    posture: Posture
    duration_s: float
    name: str
    carrying: bool = False  # the object is in the hand


@dataclass(frozen=True)
class Script:
    """What a person is asked to do. Scripts join with `+` and repeat with `*`."""

    start: Posture = HANGING
    steps: tuple[Step, ...] = ()

    @property
    def end(self) -> Posture:
        return self.steps[-1].posture if self.steps else self.start

    def move(
        self, to: Posture, duration_s: float, name: str = "move", *, carrying: bool = False
    ) -> "Script":
        if duration_s <= 0:
            raise ValueError("A move takes time.")
        return Script(self.start, (*self.steps, Step(to, duration_s, name, carrying)))

    def hold(self, duration_s: float, name: str = "hold", *, carrying: bool = False) -> "Script":
        return self.move(self.end, duration_s, name, carrying=carrying) if duration_s else self

    def __add__(self, other: "Script") -> "Script":
        ready = self.end == other.start
        first = self if ready else self.move(other.start, TRANSITION_S, "transition")
        return Script(self.start, first.steps + other.steps)

    def __mul__(self, count: int) -> "Script":
        return sum([self] * count, Script(self.start))
